"""Graphs and lists of links, and the tree that is taken from them."""
