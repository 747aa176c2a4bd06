"""`Trials`, the one table of results, and its readers."""
