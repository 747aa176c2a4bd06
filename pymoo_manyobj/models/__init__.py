"""Regression models of a problem's outputs."""
