import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pymoo_manyobj.kernels.covering import greedy_cover
from tests.helpers import point_sets


@given(point_sets(), st.integers(1, 5))
def test_greedy_cover_matches_a_plain_loop(cover, n):
    def best_addition(picks):
        rest = [i for i in range(cover.shape[1]) if i not in picks]
        return max(rest, key=lambda i: cover[:, [*picks, i]].max(axis=1).sum())

    n, picks = min(n, cover.shape[1]), []
    for _ in range(n):
        picks.append(best_addition(picks))
    assert greedy_cover(cover.astype(np.float32), n, 1).tolist() == picks
    for slot in range(n):
        picks[slot] = best_addition(picks[:slot] + picks[slot + 1 :])
    assert greedy_cover(cover.astype(np.float32), n, 2).tolist() == picks


def test_a_second_pass_drops_a_pick_that_later_ones_made_needless():
    cover = np.array([[3, 4, 0], [3, 0, 4]], np.float32)
    assert greedy_cover(cover, 2, 1).tolist() == [0, 1]
    assert greedy_cover(cover, 2, 2).tolist() == [2, 1]


def test_picks_that_together_add_a_negligible_share_are_left_out():
    cover = np.diag(np.array([100, 50, 0.1, 0.1, 0.1], np.float32))
    assert greedy_cover(cover, 4, 2, negligible=0.01).tolist() == [0, 1]
    assert greedy_cover(cover, 4, 2, negligible=0.001).tolist() == [0, 1, 2]
