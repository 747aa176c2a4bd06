"""A study's folder, and what may be added to it."""
