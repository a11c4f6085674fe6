"""Methods of one's own: plain functions, which run wherever one of rpl's methods does, and which the checker judges."""
