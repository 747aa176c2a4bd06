"""Doing a study's runs."""
