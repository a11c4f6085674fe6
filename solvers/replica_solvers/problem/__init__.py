"""The one problem that every method reads, what a placement of it costs, and the search that holds the best."""
