"""Checks a proof by branches, for one object on a mesh. docs/certificates.md has the format and the argument."""
