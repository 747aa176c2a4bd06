"""The parts of `AdaptiveSurvival`."""
