"""The points by which a run is judged."""

from pymoo.core.population import Population

from ..kernels.distances import spread_out
from ..kernels.scaling import to_unit_box
from .solutions import Solutions


def scored_set(best: Population | None, pop: Population, most: int) -> Solutions:
    """At most `most` feasible, non-dominated points: the algorithm's result, topped up from its population.

    NSGA-III's result holds only the points nearest to its directions, which would handicap it.
    """
    return topped_up(Solutions.seen_in(Population.merge(best, pop)), 0 if best is None else len(best), most)


def topped_up(offered: Solutions, n_best: int, most: int) -> Solutions:
    front = offered.optimum()
    front = front.where(front.cv == 0)
    if len(front) <= most:
        return front
    start = front.rows_with(offered.F[:n_best])
    if len(start) >= most:
        front, start = front.take(start), start[:0]
    return front.take(spread_out(to_unit_box(front.F), most, start))
