"""Facility location for one object on a mesh: branch and bound on the options of sites, with Lagrangian bounds."""
