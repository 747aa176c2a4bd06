"""The correlation of a Gaussian process, as a function of the squared scaled distance s.

It is a smooth part plus `roughness` times a rough part. The smooth one, (1 + s/16)⁻⁸, is a rational
quadratic close to the Gaussian exp(−s/2). The rough one, (1 + 4t) / (1 + t)⁴ with t = √s / 2, is Matérn's
3/2 averaged over a gamma distribution of its rate. Neither needs `exp`, so the loops vectorise.
"""

import math

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled, compiled_step, floats


def correlation(squared: NDArray, roughness: float) -> NDArray:
    """The correlation at each of these squared distances."""
    values = np.empty(squared.shape)
    _fill_correlations(floats(squared).ravel(), float(roughness), values.ravel())
    return values


def correlation_terms(squared: NDArray, roughness: float) -> tuple[NDArray, NDArray, NDArray]:
    """The correlation, and its derivatives by log(roughness) and by the squared distance."""
    values, rough, slopes = np.empty(squared.shape), np.empty(squared.shape), np.empty(squared.shape)
    _fill_terms(floats(squared).ravel(), float(roughness), values.ravel(), rough.ravel(), slopes.ravel())
    return values, rough, slopes


@compiled
def _fill_correlations(squared: NDArray, roughness: float, values: NDArray) -> None:
    for i in range(len(squared)):
        values[i], _, _ = _terms(squared[i], roughness)


@compiled
def _fill_terms(squared: NDArray, roughness: float, values: NDArray, rough: NDArray, slopes: NDArray) -> None:
    for i in range(len(squared)):
        values[i], rough[i], slopes[i] = _terms(squared[i], roughness)


@compiled_step
def _terms(squared: float, roughness: float) -> tuple[float, float, float]:
    """The correlation, its rough part alone, and its derivative by the squared distance.

    Powers are written as products, since `**` would be compiled as a loop.
    """
    base = 1.0 / (1.0 + squared / 16.0)
    base_2 = base * base
    base_4 = base_2 * base_2
    smooth = base_4 * base_4
    t = math.sqrt(squared) / 2.0
    decay = 1.0 / (1.0 + t)
    decay_2 = decay * decay
    decay_4 = decay_2 * decay_2
    rough = roughness * (1.0 + 4.0 * t) * decay_4
    slope = -0.5 * smooth * base - 1.5 * roughness * (decay * decay_4)
    return smooth + rough, rough, slope
