"""What people ask of a network. Each question poses problems to the solvers, and holds no mathematics."""
