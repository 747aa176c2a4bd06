"""What outlives a run: journals and checkpoints, and the formats of earlier releases."""
