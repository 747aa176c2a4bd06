"""What is kept of one run."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib import metadata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problem.specification import Specification, with_outputs
from ...problems.reference_front import ReferenceFront
from ...space.variables import as_columns

N_CHECKPOINTS = 10  # at which a run's best points are kept; the last is its end


class RunKey(NamedTuple):
    problem: str
    n_obj: int
    algorithm: str
    seed: int

    @property
    def title(self) -> str:
        return f"{self.algorithm} on {self.problem}, {self.n_obj} objectives, seed {self.seed}"


@dataclass
class Record:
    """The scores and curves that need a reference front are missing where none was known before the run."""

    key: RunKey
    scores: dict[str, float] = field(default_factory=dict)
    evaluations: list[int] = field(default_factory=list)  # at each checkpoint; the last is the end
    curve: list[float] = field(default_factory=list)  # IGD+ at each checkpoint
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    X: NDArray = field(default_factory=lambda: np.empty((0, 0)))  # in the form that can be stored
    F: NDArray = field(default_factory=lambda: np.empty((0, 0)))
    snapshots: list[NDArray] = field(default_factory=list)  # F at each checkpoint before the end
    codes: NDArray | None = None  # of mixed variables, where the index of each option tells it exactly
    release: str | None = None  # of this package; the first one did not record it
    hv_curve: Sequence[float] = ()
    measurements: dict[str, NDArray] | None = None  # of a `DesignProblem`, by name, for the rows of X

    @property
    def has_snapshots(self) -> bool:
        """Formats 1 and 2 kept none where the front was known."""
        return len(self.snapshots) == len(self.evaluations) - 1

    def columns(self, objective_names: Sequence[str] | None) -> dict[str, NDArray]:
        """Its points by name: the variables, the objectives and any other measurements."""
        if self.measurements is None:
            names = Specification({"F": self.key.n_obj}, objective_names).output_names["F"]
            return with_outputs(as_columns(self.X), zip(names, self.F.reshape(-1, len(names)).T, strict=True))
        known = (as_columns(self.X) if len(self.X) else {}) | self.measurements
        objectives = {name: known.get(name, np.empty(0)) for name in objective_names or ()}
        variables = {name: values for name, values in known.items() if name not in self.measurements}
        return variables | objectives | self.measurements

    def score(self, reference_front: ReferenceFront, pop_size: int) -> None:
        self.scores |= reference_front.scores(self.F, pop_size)
        self.trace(reference_front)

    def trace(self, reference_front: ReferenceFront) -> None:
        """Add the curves that it lacks."""
        if self.has_snapshots:
            sets = [*self.snapshots, self.F]
            self.curve = self.curve or reference_front.curve(sets)
            self.hv_curve = self.hv_curve or reference_front.hypervolume_curve(sets)

    def forget(self, *metrics: str) -> None:
        """Drop scores and their curves, as they were measured against another reference."""
        self.scores = {name: score for name, score in self.scores.items() if name not in metrics}
        if "igd_plus" in metrics:
            self.curve = []
        if "hv" in metrics:
            self.hv_curve = ()

    def within(self, evaluations: int) -> "Record | None":
        """The run at its last checkpoint within so many evaluations, if the points there were kept."""
        n_reached = sum(spent <= evaluations for spent in self.evaluations)
        if n_reached == len(self.evaluations):
            return self
        if n_reached == 0 or not self.has_snapshots:
            return None
        return Record(self.key, evaluations=self.evaluations[:n_reached], F=self.snapshots[n_reached - 1])


def checkpoints(budget: int) -> list[int]:
    """The numbers of evaluations at which a run's points are kept.

    >>> checkpoints(3000)[:3]
    [300, 600, 900]
    """
    return [budget * step // N_CHECKPOINTS for step in range(1, N_CHECKPOINTS + 1)]


@functools.cache
def installed_version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "unknown"
