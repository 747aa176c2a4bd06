"""Pictures of fronts and runs. Nothing here knows of a study."""
