"""What every run stands on: evaluated points, the budget, the variables and a problem's outputs."""
