"""pymoo's `Population` attributes, made only when someone looks."""

from collections.abc import Callable
from typing import Any

from pymoo.core.population import Population

from .solutions import Solutions


class PopulationView:
    """A `Population` costs more to build than a generation does, so it is built at first use and cached."""

    def __init__(self, source: Callable[[Any], Solutions], on_assignment: str | None = None) -> None:
        self.source, self.on_assignment = source, on_assignment

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, algorithm: Any, owner: type | None = None) -> Any:
        if algorithm is None or not algorithm.is_initialized:
            return None
        if self.name not in algorithm._views:
            algorithm._views[self.name] = algorithm._to_population(self.source(algorithm))
        return algorithm._views[self.name]

    def __set__(self, algorithm: Any, pop: Population | None) -> None:
        if pop is None:  # pymoo's constructor
            return
        if not algorithm.is_initialized:
            raise ValueError("a population cannot be set before the first generation: pass sampling= instead")
        if self.on_assignment:
            getattr(algorithm, self.on_assignment)(pop)
        else:
            algorithm._views[self.name] = pop
