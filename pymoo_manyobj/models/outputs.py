"""What gets a model, and how the objectives and constraints follow from that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem.goals import Minimize
from ..problem.specification import Specification
from ..space.codes import Variables
from ..space.solutions import Solutions, equality_tolerance, violation
from .targets import bounded, with_slack

FLAT = 1e-3  # points lie in a plane if their distances from it are this small, in ranges of the variables


class Derived(NamedTuple):
    """Each has an axis for the points, one for the samples, and one for the objectives or constraints."""

    F: NDArray
    G: NDArray
    H: NDArray  # in units of their typical size

    @classmethod
    def of(cls, F: list[NDArray], G: list[NDArray], H: list[NDArray], shape: tuple[int, int]) -> "Derived":
        """From an array for each output. One that no model doubts may have a single sample."""
        table = np.empty((*shape, len(F) + len(G) + len(H)))
        for k, samples in enumerate(F + G + H):
            table[:, :, k] = samples
        return cls(*np.split(table, [len(F), len(F) + len(G)], axis=2))


class PlainOutputs:
    """Each objective and constraint of a plain problem gets a model of its own.

    `columns` holds what the models learn at the `taught` points, by name, with NaN where it is missing.
    """

    def __init__(
        self, specification: Specification, variables: Variables, taught: Solutions, has_all: bool = False
    ) -> None:
        n_ieq, GH = specification.widths["G"], bounded(taught.GH)
        G, H = list(GH.T[:n_ieq]), GH[:, n_ieq:]
        is_judged = ~taught.failed & (variables.excess(taught.X) == 0)
        if (is_judged & (taught.cv > 0) & (violation(GH, n_ieq) == 0)).any():  # the problem sets out["CV"]
            G.append(np.where(is_judged, taught.cv, np.nan))
        is_met = ~(np.abs(H) > equality_tolerance()).any(axis=0)
        self._objectives = {f"F{k}": f for k, f in enumerate(taught.F.T)}
        self._inequalities = {f"G{k}": with_slack(g) for k, g in enumerate(G)}
        self._equalities = {f"H{k}": H[:, k] / np.nanmean(np.abs(H[:, k])) for k in np.flatnonzero(~is_met)}
        self.columns = self._objectives | self._inequalities | self._equalities
        names = specification.output_names
        learnt = {f"{key}{k}": name for key in "FG" for k, name in enumerate(names[key])}
        self.scales = {name: (column, Minimize()) for column, name in learnt.items()}
        # The values of an equality that has always been met teach nothing, but the points may.
        self._centre = taught.X.mean(axis=0)
        self._normals = normals_of_planes(taught.X, variables.xu - variables.xl, most=int(is_met.sum()))
        self.has_equalities = bool(self._equalities) or len(self._normals) > 0

    @staticmethod
    def measured(specification: Specification, evaluated: Solutions) -> NDArray:
        """A column for each thing that an evaluation reports."""
        return np.hstack([evaluated.F, bounded(evaluated.GH)])

    def in_real_units(self, codes: NDArray, samples: dict[str, NDArray]) -> dict[str, NDArray]:
        return {name: samples[column] for name, (column, _) in self.scales.items()}

    def derived(self, codes: NDArray, samples: dict[str, NDArray], n_samples: int) -> Derived:
        """From `samples` of the columns, each with a row for each point of `codes`."""
        F, G, H = (
            [samples[name] for name in names]
            for names in (self._objectives, self._inequalities, self._equalities)
        )
        off_planes = [(codes - self._centre) @ normal[:, None] for normal in self._normals]
        return Derived.of(F, G, H + off_planes, (len(codes), n_samples))


def normals_of_planes(X: NDArray, width: NDArray, most: int) -> NDArray:
    """A row for each of up to `most` planes that hold all of `X`. Variables have ranges of this `width`.

    A variable that has merely been kept constant is in none of them.

    >>> mixtures = np.array([[0.1, 0.9, 5], [0.4, 0.6, 5], [0.5, 0.5, 5], [0.8, 0.2, 5]])
    >>> np.abs(normals_of_planes(mixtures, np.ones(3), most=2)).round(2).tolist()
    [[0.71, 0.71, 0.0]]
    """
    varied = np.flatnonzero((np.ptp(X, axis=0) > FLAT * width) & (width > 0))
    if most == 0 or not 0 < len(varied) < len(X):  # fewer points always lie in a plane
        return np.empty((0, X.shape[1]))
    offsets = (X - X.mean(axis=0))[:, varied] / width[varied]
    _, lengths, axes = np.linalg.svd(offsets, full_matrices=False)
    flat = axes[lengths < FLAT * np.sqrt(len(X))][-most:]
    normals = np.zeros((len(flat), X.shape[1]))
    normals[:, varied] = flat / width[varied]
    return normals
