"""The command line, with one file per command.

A command's file has a `SUMMARY`, `add_arguments(parser)` and `execute(arguments)`, which returns the exit
status, and a row in `main.COMMANDS`. It imports the rest of the package inside `execute`, so that `--help`
loads no NumPy and answers at once.
"""

from .main import main

__all__ = ["main"]
