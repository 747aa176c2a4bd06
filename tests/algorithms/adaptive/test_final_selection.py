import moocore
import numpy as np
import pytest

from pymoo_manyobj import AdaptiveMOEA, dtlz
from tests.algorithms.adaptive.spheres import share
from tests.helpers import on_sphere, solve


def test_each_selection_gains_what_it_is_for_and_leaves_the_search_alone():
    most, even, last = (
        solve(dtlz(2, 5), AdaptiveMOEA(final_selection=how), 200) for how in (True, "even", False)
    )
    assert np.array_equal(most.pop.get("X"), last.pop.get("X"))
    assert len(most.F) == len(even.F) == 100
    assert share(most.F) > share(last.F) + 0.002 > 0.785
    front = on_sphere(3000, 5)
    assert moocore.igd(even.F, ref=front) < 0.9 * moocore.igd(most.F, ref=front)


@pytest.mark.parametrize("n_offsprings", [500, 40])
def test_memory_of_recent_children_is_bounded_by_their_number(n_offsprings):
    algorithm = solve(dtlz(2), AdaptiveMOEA(500, n_offsprings=n_offsprings), 5500 // n_offsprings).algorithm
    assert 4000 <= len(algorithm._recent) < 4000 + n_offsprings


def test_an_unknown_selection_is_named():
    with pytest.raises(ValueError, match=r"final_selection.*'evenly'"):
        AdaptiveMOEA(final_selection="evenly")
