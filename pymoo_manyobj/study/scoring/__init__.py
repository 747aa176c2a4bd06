"""From stored runs to scores and statistical tests."""
