import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_manyobj.kernels.crowding import admit_by_crowding, crowding_distance
from tests.helpers import on_sphere, point_sets
from tests.kernels.plain import archive


def plain_crowding(F):
    distance = np.zeros(len(F))
    for column in F.T:
        order, span = sorted(range(len(F)), key=column.__getitem__), np.ptp(column)
        if span > 0:
            distance[[order[0], order[-1]]] = np.inf
            for below, row, above in zip(order, order[1:], order[2:], strict=False):
                distance[row] += (column[above] - column[below]) * (1 / span)
    return distance


def most_crowded_first(F, members):
    return [row for _, row in sorted(zip(-plain_crowding(F[members]), members, strict=True), reverse=True)]


def assert_archives_agree(F, capacity):
    def insert_then_drop(F, members, new):
        return sorted(most_crowded_first(F, [*members, new])[1:])

    def replace_a_pick(F, members, new):
        return sorted({*members, new} - {most_crowded_first(F, members)[picks[new]]})

    picks = np.arange(len(F)) % min(capacity, 3)
    for given_picks, rule in ((None, insert_then_drop), (picks, replace_a_pick)):
        rows, distances = admit_by_crowding(F, 1, capacity, given_picks)
        assert rows.tolist() == archive(F, capacity, rule)
        np.testing.assert_allclose(distances, plain_crowding(F[rows]))


@given(point_sets(most=40))
def test_crowding_distance(F):
    np.testing.assert_allclose(crowding_distance(F), plain_crowding(F))


@given(point_sets(), st.integers(1, 5))
def test_archives_with_ties(F, capacity):
    assert_archives_agree(F, capacity)


@pytest.mark.parametrize("m", [2, 3, 6])
def test_full_archives_under_a_long_stream(m):
    assert_archives_agree(on_sphere(150, m) * np.random.default_rng(1).uniform(1, 1.05, (150, 1)), 15)
