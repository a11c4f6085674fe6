"""One object on a mesh is facility location: branch and bound on the options of sites, with Lagrangian bounds."""
