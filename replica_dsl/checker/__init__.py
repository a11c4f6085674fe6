"""The trusted part. It judges placements and proofs, and of the solvers it imports the model alone."""
