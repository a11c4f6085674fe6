"""A reader for each format. It gives a `Topology` or sheets, and knows nothing of keys."""
