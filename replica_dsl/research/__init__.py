"""The claims of the paper, and its experiments."""
