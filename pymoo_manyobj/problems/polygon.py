"""The regular polygon of MaF8 and MaF9, whose objectives are distances to its vertices or its edges."""

import math
from typing import Any

import numpy as np
import pymoo.gradient.toolbox as anp
from numpy.typing import NDArray

from .fronts import SAMPLE_SEED, SAMPLE_SIZE


class Polygon:
    """`n` vertices on the unit circle, clockwise with the last at the top.

    Edge k joins vertex k to the next. Points have their two coordinates on the last axis.
    """

    def __init__(self, n: int) -> None:
        self.n = n
        self.sector = 2 * np.pi / n  # the angle that an edge spans, seen from the centre
        self.apothem = np.cos(self.sector / 2)  # the distance from the centre to each edge
        self.vertex_angles = np.pi / 2 - self.sector * np.arange(1, n + 1)
        self.vertices = _on_circle(self.vertex_angles)
        self.edge_normals = _on_circle(self.vertex_angles - self.sector / 2)

    def to_vertices(self, points: Any) -> Any:
        """The distance from each point to each vertex."""
        offsets = points[:, None] - self.vertices
        return anp.sqrt(anp.sum(offsets**2, axis=2))

    def to_edge_lines(self, points: Any) -> Any:
        """The distance from each point to the line through each edge."""
        return anp.abs(anp.dot(points, self.edge_normals.T) - self.apothem)

    def sample(self) -> NDArray:
        """The vertices, and points spread uniformly over the inside."""
        rng = np.random.default_rng(SAMPLE_SEED)
        # The centre and each edge make a triangle, and all of these have the same area.
        edges = rng.integers(self.n, size=SAMPLE_SIZE)
        weights = rng.dirichlet(np.ones(3), SAMPLE_SIZE)  # the third is that of the centre, at 0
        starts, ends = self.vertices[edges], self.vertices[(edges + 1) % self.n]
        return np.vstack([self.vertices, weights[:, [0]] * starts + weights[:, [1]] * ends])

    @property
    def longest_chain(self) -> int:
        """The most edges in a row whose two neighbouring edges still meet beyond them."""
        return math.ceil(self.n / 2) - 2

    def depth_in_forbidden_regions(self, points: NDArray) -> NDArray:
        """Above 0 for the points that MaF9 forbids.

        The lines of two edges that are not neighbours cross outside the polygon. A point near the crossing
        is close to both lines, so no point of the polygon dominates it. The forbidden region reaches from
        the chain of edges between the two to that chain's mirror image in the crossing.
        """
        depths = [self._depth_beyond_chains(points, length) for length in range(1, self.longest_chain + 1)]
        return np.minimum(np.max(depths, axis=0), self._outside(points))

    def _depth_beyond_chains(self, points: NDArray, length: int) -> NDArray:
        """The greatest depth in the regions of the n chains of `length` edges, the polygon included."""
        # Each chain has an axis of symmetry, on which its crossing lies.
        axis_angles = self.vertex_angles - length * self.sector / 2
        axes, across_axes = _on_circle(axis_angles), _on_circle(axis_angles + np.pi / 2)
        to_crossing = self.apothem / np.cos((length + 1) * self.sector / 2)

        # The chain's two ends and their mirror images are the corners of a rectangle around the crossing.
        half_length = to_crossing - np.cos(length * self.sector / 2)
        half_width = np.sin(length * self.sector / 2)
        in_rectangle = np.minimum(
            half_length - np.abs(points @ axes.T - to_crossing),
            half_width - np.abs(points @ across_axes.T),
        )

        # The region is that rectangle without the polygon and without the polygon's mirror image.
        mirrored = 2 * to_crossing * axes - points[:, None]
        return np.minimum(in_rectangle, self._outside(mirrored)).max(axis=1)

    def _outside(self, points: NDArray) -> NDArray:
        """How far each point lies beyond the line of the edge that it faces; negative inside."""
        x, y = points[..., 0], points[..., 1]
        past_vertex = (np.arctan2(y, x) - np.pi / 2) % self.sector
        return np.hypot(x, y) * np.cos(past_vertex - self.sector / 2) - self.apothem


def _on_circle(angles: NDArray) -> NDArray:
    return np.column_stack([np.cos(angles), np.sin(angles)])
