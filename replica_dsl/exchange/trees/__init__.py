"""A table that lists a tree."""
