import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pymoo_manyobj.kernels import gain
from tests.helpers import on_sphere, point_sets
from tests.kernels.plain import archive, plain_detriment, plain_gain


@given(point_sets())
def test_gains_and_detriment_match_their_formulas(F):
    before = F.copy()
    assert gain.gain_matrix(F).tolist() == [[plain_gain(a, b) for b in F] for a in F]
    assert gain.detriment(F).tolist() == plain_detriment(F)
    least = [min((plain_gain(a, b) for b in F if any(a != b)), default=np.inf) for a in F]
    assert gain.least_gain(F, F).tolist() == least
    assert np.array_equal(F, before)


def test_worked_example():
    F = np.array([[1.0, 3, 6], [2, 2, 9], [5, 4, 5]])
    assert gain.gain_matrix(F).tolist() == [[0, 4, 5], [1, 0, 5], [1, 4, 0]]
    assert gain.detriment(F).tolist() == [2, 8, 10]
    assert gain.gain_matrix(F, squared=True).tolist() == [[0, 10, 17], [1, 0, 13], [1, 16, 0]]
    assert gain.thin_by_nearest_gain(F, 3).tolist() == [4, 1, 1]


def drop_largest_detriment(F, members, new):
    members = [new, *members]  # of equals, the newcomer goes
    del members[np.argmax(plain_detriment(F[members]))]
    return sorted(members)


@given(point_sets(), st.integers(1, 5))
def test_the_archive_takes_one_at_a_time(F, capacity):
    kept = gain.admit_by_detriment(gain.gain_matrix(F), 1, capacity)
    assert np.flatnonzero(kept).tolist() == archive(F, capacity, drop_largest_detriment)


def test_a_full_archive_under_a_long_stream():
    F = on_sphere(60, 3) * np.random.default_rng(1).uniform(1, 1.3, (60, 1))
    kept = gain.admit_by_detriment(gain.gain_matrix(F), 0, 10)
    assert np.flatnonzero(kept).tolist() == archive(F, 10, drop_largest_detriment)


@given(point_sets(), st.integers(1, 14))
def test_pruning_by_detriment(F, n):
    rows = list(range(len(F)))
    while len(rows) > n:
        del rows[np.argmax(plain_detriment(F[rows]))]
    assert np.flatnonzero(gain.prune_by_detriment(gain.gain_matrix(F), n)).tolist() == rows


@given(point_sets(), st.integers(1, 14), st.integers(0, 3))
def test_thinning_by_nearest_gain(F, n, n_safe):
    def worths(rows):
        gains = [[plain_gain(F[a], F[b]) for b in rows if b != a] for a in rows]
        return [weights[a] * min(each, default=np.inf) for a, each in zip(rows, gains, strict=True)]

    weights, n_safe = 1.0 + np.arange(len(F)) % 3, min(n_safe, n - 1, len(F) - 1)
    contested = list(range(n_safe, len(F)))
    while n_safe + len(contested) > n:
        del contested[-1 - np.argmin(worths(contested)[::-1])]
    kept = [*range(n_safe), *contested]
    worth = gain.thin_by_nearest_gain(F, n, weights=weights, n_safe=n_safe)
    assert np.flatnonzero(worth != gain.DROPPED).tolist() == kept
    assert worth[kept].tolist() == worths(kept)


def test_a_large_archive_whose_sums_are_not_always_made_afresh():
    rng = np.random.default_rng(2)
    F = on_sphere(330, 3) * np.linspace(1.1, 1, 330)[:, None] * rng.uniform(1, 1.01, (330, 1))
    gains = gain.gain_matrix(F)

    def drop(F, members, new):
        rows = [new, *members]
        del rows[gains[np.ix_(rows, rows)].sum(axis=0).argmax()]
        return sorted(rows)

    expected = archive(F, 150, drop)
    assert len(expected) > 1 / gain.STALE_SHARE + 1
    assert np.flatnonzero(gain.admit_by_detriment(gains, 0, 150)).tolist() == expected
