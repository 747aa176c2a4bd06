import numpy as np
import pytest
from matplotlib import pyplot
from pymoo.algorithms.moo.nsga2 import NSGA2

from pymoo_manyobj import (
    SMPSO,
    AdaptiveMOEA,
    Water,
    dtlz,
    explore,
    plot_boxes,
    plot_convergence,
    plot_parallel,
)
from tests.contract import test_variables as kinds
from tests.helpers import solve
from tests.plots.explorer.pages import shown_F


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def texts(items):
    return [item.get_text() for item in items]


def test_parallel_coordinates_name_objectives_and_mark_rows():
    res = solve(Water(), SMPSO(10))
    ax = plot_parallel(res, highlight={"_$\\knee$": 2})
    ax.figure.canvas.draw()
    assert texts(ax.get_xticklabels()) == list(Water.objective_names)
    assert texts(ax.get_legend().get_texts()) == ["_$\\knee$"]
    assert len(ax.collections[0].get_segments()) == len(res.F)
    np.testing.assert_allclose(
        ax.lines[0].get_ydata(), (res.F[2] - res.F.min(axis=0)) / np.ptp(res.F, axis=0)
    )
    assert plot_parallel(res.F, ax=ax) is ax


@pytest.mark.parametrize("problem", [dtlz(2), Water()])
def test_boxes_and_curves(problem):
    results = {
        name: [solve(problem, algorithm, 10, seed, save_history=True) for seed in range(3)]
        for name, algorithm in {"ours": SMPSO(20), "stock": NSGA2(20)}.items()
    }
    assert texts(plot_boxes(results, metric="hv").get_xticklabels()) == ["ours", "stock"]
    for line in plot_convergence(results).lines:
        assert list(line.get_xdata()) == list(range(20, 201, 20))
        assert line.get_ydata()[-1] < line.get_ydata()[0]
    assert texts(plot_convergence(results["ours"][0]).get_legend().get_texts()) == ["SMPSO"]


def word_operators():
    return {"sampling": kinds.RandomWords(), "crossover": kinds.SwapHalves(), "mutation": kinds.NewLetter()}


@pytest.mark.parametrize(
    ("problem", "algorithm"),
    [
        (kinds.Lattice(vtype=bool, xl=0, xu=1), AdaptiveMOEA(pop_size=10)),
        (kinds.Lattice(), SMPSO(10)),
        (kinds.Spring(), AdaptiveMOEA(pop_size=10)),
        (kinds.Tour(), NSGA2(10, **kinds.tour_operators())),
        (kinds.Word(), AdaptiveMOEA(pop_size=10, **word_operators())),
        (kinds.Word(), NSGA2(10, eliminate_duplicates=False, **word_operators())),
    ],
    ids=["bits", "integers", "mixed", "permutation", "strings", "stock strings"],
)
def test_every_kind_of_variable_is_drawn(problem, algorithm):
    res = solve(problem, algorithm, 3, save_history=True)
    assert len(plot_parallel(res).collections[0].get_segments()) == len(res.F)
    assert 0 < plot_boxes(res, metric="hv").lines[0].get_ydata()[0] <= 1
    assert list(plot_convergence(res).lines[0].get_xdata()) == [10, 20, 30]
    assert shown_F(explore(res).html).tolist() == res.F.tolist()


def test_what_cannot_be_drawn_is_named():
    res = solve(dtlz(2), SMPSO(10))
    with pytest.raises(ValueError, match="save_history=True"):
        plot_convergence(res)
    with pytest.raises(ValueError, match="same problem"):
        plot_boxes([res, solve(dtlz(1), SMPSO(10))])
    with pytest.raises(ValueError, match="2 entries for 3"):
        plot_parallel(res, names=["a", "b"])
