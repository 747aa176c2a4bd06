"""Children of two or three parents."""

import math

import numpy as np
from numpy.typing import NDArray

from ....engine.run import Run
from ....kernels import variation
from ....kernels.distances import nearest, squared_distances
from ....kernels.scaling import to_unit_box
from ....operators.sbx_mating import sbx_children, winners
from ....problem.focus import Focus
from ....space.solutions import Solutions
from ....space.steps import log_uniform, nudged
from .kind import Offspring, VariationOperator


class Crossed(VariationOperator):
    """SBX on numbers and uniform crossover on bits and choices. It spreads good single values."""

    name = "sbx"

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        if run.variables.all_real:
            crossed = sbx_children(run, parents.X, n, self.settings.sbx_eta)
            return variation.polynomial_mutation(
                run.rng, crossed, run.xl, run.xu, share=self.settings.mutated_share
            ), None
        first, second = parents.X[winners(run, len(parents), (2, math.ceil(n / 2)))]
        inside = [variation.clip(X, run.xl, run.xu) for X in (first, second)]
        blended = variation.sbx(run.rng, inside[0], inside[1], run.xl, run.xu, self.settings.sbx_eta)[:n]
        mixed = _uniform_crossover(run, first.repeat(2, axis=0)[:n], second.repeat(2, axis=0)[:n])
        return _some_nudged(run, np.where(_has_order(run), blended, mixed), self.settings.mutated_share), None


class Local(VariationOperator):
    """A step of differential evolution between neighbours in objective space. It follows coupled variables.

    Some steps are between any two parents, which reopens a population that has narrowed to one end of a
    thin front. Bits and choices are crossed with a neighbour's.
    """

    name = "local"

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        settings = self.settings
        rows = winners(run, len(parents), (n,))
        is_young = _is_still_wide(run, parents, settings.wide_generations)
        if not is_young and run.rng.random() < settings.distant_share:
            near = variation.distinct_integers(run.rng, len(parents), (2, n))
            rate, scales = 1.0, settings.distant_scales
        else:
            near = neighbours(run, parents, rows, 2, settings.n_neighbours)
            rate, scales = settings.de_rate, settings.de_scales
        scale = scales[0] if is_young else log_uniform(run.rng, *scales, 1)[0]
        donors = np.vstack([rows, near])
        stepped = variation.differential_children(run.rng, parents.X, rows, donors, scale, rate)
        if run.variables.all_real:
            return stepped, None
        mixed = _uniform_crossover(run, parents.X[rows], parents.X[near[0]])
        return np.where(_has_order(run), stepped, mixed), None


def neighbours(run: Run, parents: Solutions, rows: NDArray, count: int, among: int) -> NDArray:
    """A column for each of `rows`, with `count` different parents `among` its nearest in objective space."""
    F = to_unit_box(parents.F)
    near = nearest(squared_distances(F[rows], F), among + 1)
    picks = variation.distinct_integers(run.rng, near.shape[1], (count, len(rows)))
    return near[np.arange(len(rows)), picks]


def _is_still_wide(run: Run, parents: Solutions, wide_generations: float) -> bool:
    is_young = run.algorithm is not None and run.generations_done < wide_generations
    return is_young and not Focus.of(run.algorithm).narrows(parents.F)


def _has_order(run: Run) -> NDArray:
    return run.variables.real | run.variables.integer


def _uniform_crossover(run: Run, first: NDArray, second: NDArray) -> NDArray:
    return np.where(run.rng.random(first.shape) < 0.5, first, second)


def _some_nudged(run: Run, codes: NDArray, share: float) -> NDArray:
    rows = np.flatnonzero(run.rng.random(len(codes)) < share)
    whole = run.variables.snap(run.rng, codes[rows])
    codes[rows] = nudged(run.variables, run.rng, whole, n_steps=1)
    return codes
