"""An answer that the checker has passed: as JSON, by site, and as tables."""
