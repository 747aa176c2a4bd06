"""The correlation of a Gaussian process, as a function of the squared scaled distance s.

It is a smooth part plus `roughness` times a rough part. The smooth one, (1 + s/16)⁻⁸, is a rational
quadratic close to the Gaussian exp(−s/2). The rough one, (1 + 4t) / (1 + t)⁴ with t = √s / 2, is Matérn's
3/2 averaged over a gamma distribution of its rate. Neither needs `exp`, so the loops vectorise.
"""

import numpy as np
from numpy.typing import NDArray

from .compiled import compiled


@compiled
def _terms(squared: float, roughness: float) -> tuple[float, float, float]:
    """The correlation, its rough part alone, and its derivative by the squared distance."""
    base = 1.0 / (1.0 + squared / 16.0)
    smooth = base**8
    t = np.sqrt(squared) / 2.0
    decay = 1.0 / (1.0 + t)
    rough = roughness * (1.0 + 4.0 * t) * decay**4
    slope = -0.5 * smooth * base - 1.5 * roughness * decay**5
    return smooth + rough, rough, slope


@compiled
def correlation(squared: NDArray, roughness: float) -> NDArray:
    """The correlation at each entry of a matrix of squared distances."""
    values = np.empty_like(squared)
    for i in range(squared.shape[0]):
        for j in range(squared.shape[1]):
            values[i, j] = _terms(squared[i, j], roughness)[0]
    return values


@compiled
def correlation_terms(squared: NDArray, roughness: float) -> tuple[NDArray, NDArray, NDArray]:
    """The correlation, and its derivatives by log(roughness) and by the squared distance."""
    values, rough, slopes = np.empty_like(squared), np.empty_like(squared), np.empty_like(squared)
    for i in range(squared.shape[0]):
        for j in range(squared.shape[1]):
            values[i, j], rough[i, j], slopes[i, j] = _terms(squared[i, j], roughness)
    return values, rough, slopes
