"""An SQLite file that holds every trial of a run. docs/journal.md describes the format."""
