"""`polish`, a local search from each row of a result."""
