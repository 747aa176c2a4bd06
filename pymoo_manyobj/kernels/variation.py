"""Making new points from old ones.

SBX and polynomial mutation follow the same distributions as pymoo's, whose array functions would
cost more than all the rest of a generation.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .compiled import compiled, compiled_step, floats
from .extremes import larger, smaller

CROSSED_SHARE = 0.5  # of a pair's variables in SBX; half of these are also exchanged, as in pymoo
NO_CUT_OFF = 1e-17  # a share of SBX's distribution that is lost in rounding
LEAST_GAP = 1e-14  # parents closer than this share of a variable's range count as equal


def clip(X: NDArray, xl: NDArray, xu: NDArray) -> NDArray:
    """`np.clip` without its overhead."""
    return np.minimum(np.maximum(X, xl), xu)


def integers(rng: Generator, high: int, size: int | tuple[int, ...]) -> NDArray:
    """Uniform on 0 to `high` − 1, at a fraction of the overhead of `Generator.integers`."""
    return (rng.random(size) * high).astype(np.int64)


def tournament(rng: Generator, worth: NDArray, n: int) -> NDArray:
    """Winners of `n` binary tournaments, in which the greater `worth` wins."""
    rivals = integers(rng, len(worth), (2, n))
    a, b = rivals[0], rivals[1]
    return np.where(worth[a] > worth[b], a, b)


def distinct_integers(rng: Generator, high: int | NDArray, shape: tuple[int, int]) -> NDArray:
    """Columns of different integers below `high` (one per column, or one for all), as far as it allows.

    A pick numbers the integers that those above it leave free (a Lehmer code), so it steps over them.
    """
    count, _ = shape
    n_free = np.maximum(high - np.arange(count)[:, None], 1)
    picks = (rng.random(shape) * n_free).astype(np.int64)
    for row in reversed(range(count - 1)):
        later = picks[row + 1 :]
        later += later >= picks[row]
    return np.minimum(picks, high - 1)


def sbx(rng: Generator, A: NDArray, B: NDArray, xl: NDArray, xu: NDArray, eta: float) -> NDArray:
    """Bounded simulated binary crossover on half of the variables. Pair i gives rows 2i and 2i + 1.

    It is undefined outside the box, so a parent there is first put on the bound.
    """
    n, n_var = A.shape
    choices, spreads = rng.random((n, n_var)), rng.random((n, n_var))
    children = np.empty((2 * n, n_var))
    _fill_sbx(floats(A), floats(B), floats(xl), floats(xu), float(eta), choices, spreads, children)
    return children


@compiled
def _fill_sbx(
    A: NDArray,
    B: NDArray,
    xl: NDArray,
    xu: NDArray,
    eta: float,
    choices: NDArray,
    spreads: NDArray,
    children: NDArray,
) -> None:
    ample_room = NO_CUT_OFF ** (-1.0 / (eta + 1.0))  # more room than this changes nothing
    n, n_var = A.shape
    for i in range(n):
        for j in range(n_var):
            a, b = smaller(larger(A[i, j], xl[j]), xu[j]), smaller(larger(B[i, j], xl[j]), xu[j])
            low, high = smaller(a, b), larger(a, b)
            if choices[i, j] < CROSSED_SHARE and high - low > LEAST_GAP * (xu[j] - xl[j]):
                middle, half_gap = (low + high) / 2, (high - low) / 2
                room_below = smaller((middle - xl[j]) / half_gap, ample_room)
                room_above = smaller((xu[j] - middle) / half_gap, ample_room)
                down = _spread_factor(room_below, eta, spreads[i, j])
                up = down if room_above == room_below else _spread_factor(room_above, eta, spreads[i, j])
                a = larger(middle - half_gap * down, xl[j])
                b = smaller(middle + half_gap * up, xu[j])
                if choices[i, j] < CROSSED_SHARE / 2:
                    a, b = b, a
            children[2 * i, j], children[2 * i + 1, j] = a, b


@compiled_step
def _spread_factor(room: float, eta: float, draw: float) -> float:
    """SBX's β for a uniform `draw`, from its distribution cut off at `room` (Deb and Agrawal 1995)."""
    mass = draw * (2.0 - room ** -(eta + 1.0))
    if mass > 1.0:
        mass = 1.0 / (2.0 - mass)
    return mass ** (1.0 / (eta + 1.0))


def polynomial_mutation(
    rng: Generator, X: NDArray, xl: NDArray, xu: NDArray, eta: float = 20.0, share: float = 1.0
) -> NDArray:
    """Bounded polynomial mutation of each variable with probability 1/n, in a `share` of the rows."""
    n, n_var = X.shape
    rate = 1 / n_var
    chosen = np.less(rng.random(n), share)
    draws = rng.random((n, n_var))
    cells = np.flatnonzero(draws < rate)
    mutated = np.array(X, dtype=np.float64, order="C")
    _mutate(mutated, floats(xl), floats(xu), float(eta), chosen, cells, draws.take(cells) / rate)
    return mutated


@compiled
def _mutate(
    X: NDArray, xl: NDArray, xu: NDArray, eta: float, chosen: NDArray, cells: NDArray, draws: NDArray
) -> None:
    """`cells` count along the rows of `X`. Each has a uniform draw, whose two halves go down and up."""
    n_var = len(xl)
    for place in range(len(cells)):
        i = cells[place] // n_var
        j = cells[place] - i * n_var
        low, high = xl[j], xu[j]
        if not chosen[i] or high <= low:
            continue
        x = smaller(larger(X[i, j], low), high)
        u = 2.0 * draws[place]
        if u <= 1.0:
            direction, behind = -1.0, high - x
        else:
            direction, behind, u = 1.0, x - low, 2.0 - u
        cut_off = (behind / (high - low)) ** (eta + 1.0)  # keeps the step inside the box
        step = 1.0 - (u + (1.0 - u) * cut_off) ** (1.0 / (eta + 1.0))
        X[i, j] = smaller(larger(x + direction * step * (high - low), low), high)


def shrinking_mutation(rng: Generator, X: NDArray, xl: NDArray, xu: NDArray, strength: float) -> NDArray:
    """With probability `strength`, redraw one variable within ± `strength` × its range, cut to the box."""
    mutated = X.copy()
    rows = np.flatnonzero(rng.random(len(X)) < strength)
    if len(rows) == 0:  # the rule for most of a run
        return mutated
    variables = integers(rng, X.shape[1], len(rows))
    values = X[rows, variables]
    reach = strength * (xu - xl)[variables]
    low = np.maximum(values - reach, xl[variables])
    high = np.minimum(values + reach, xu[variables])
    mutated[rows, variables] = low + rng.random(len(rows)) * (high - low)
    return mutated


def differential_children(
    rng: Generator, X: NDArray, targets: NDArray, donors: NDArray, scale: float, rate: float
) -> NDArray:
    """Differential evolution's children of the rows `targets` of `X` (Storn and Price 1997).

    The three rows of `donors` name each child's base, plus and minus. Each of its variables is
    base + `scale` × (plus − minus) with probability `rate`, and one always is. The others are the target's.
    """
    children = floats(X.take(targets, axis=0))
    draws, forced_draws = rng.random(children.shape), rng.random(len(children))
    _cross(floats(X), np.ascontiguousarray(donors), float(scale), float(rate), draws, forced_draws, children)
    return children


@compiled
def _cross(
    X: NDArray,
    donors: NDArray,
    scale: float,
    rate: float,
    draws: NDArray,
    forced_draws: NDArray,
    children: NDArray,
) -> None:
    n, n_var = children.shape
    for i in range(n):
        base, plus, minus = donors[0, i], donors[1, i], donors[2, i]
        forced = np.int64(forced_draws[i] * n_var)
        for j in range(n_var):
            donated = X[base, j] + scale * (X[plus, j] - X[minus, j])
            children[i, j] = donated if (draws[i, j] < rate) | (j == forced) else children[i, j]


def binomial_crossover(rng: Generator, targets: NDArray, donors: NDArray, rate: float) -> NDArray:
    """Each variable comes from the donor with probability `rate`, and one always does."""
    n, n_var = targets.shape
    crossed = rng.random((n, n_var)) < rate
    crossed[np.arange(n), integers(rng, n_var, n)] = True
    return np.where(crossed, donors, targets)
