"""A problem together with the solver that its TOML file names."""

import os
from pathlib import Path
from typing import Any

from ... import checks
from ...problem.design_problem import DesignProblem
from ...problem.statement import read_problem
from .command import Command

SETTINGS = ("command", "templates", "files", "measurements", "timeout", "keep")


def read_with_solver(path: str | os.PathLike, **overrides: Any) -> DesignProblem:
    """Its paths start from the file's folder, and its simulations go into a folder beside it."""

    def solver(settings: dict[str, Any] | None) -> Command:
        if settings is None or "command" not in settings:
            raise ValueError('it needs a table [simulator] with a line such as command = ["solver", "input"]')
        for key in settings.keys() - SETTINGS:
            raise ValueError(
                f"[simulator] takes {', '.join(SETTINGS)}, and no {key!r}.{checks.suggestion(key, SETTINGS)}"
            )
        runs = Path(path).with_suffix(".runs").name
        return Command(**settings | overrides, folder=Path(path).parent, runs=runs)

    return read_problem(path, solver)
