"""The command line, with one file per command."""

from .main import main

__all__ = ["main"]
