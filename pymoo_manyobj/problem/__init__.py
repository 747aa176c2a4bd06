"""What a problem asks, and the one verdict on each trial. `specification.py` is the entry."""
