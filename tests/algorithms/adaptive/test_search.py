"""AdaptiveMOEA's kinds of children and its survival. Each test also takes its mechanism out."""

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from pymoo_manyobj import (
    AdaptiveMating,
    AdaptiveSurvival,
    FrontDistance,
    Shifted,
    dtlz,
    layered_directions,
    maf,
)
from pymoo_manyobj.algorithms.adaptive.settings import Settings
from tests.algorithms.adaptive.spheres import Sphere, adaptive, distance
from tests.helpers import solve, survivors

TURN = np.linalg.qr(np.random.default_rng(1).normal(size=(8, 8)))[0]


def valley(places, rest):
    return np.square((rest - 0.3) @ TURN * np.geomspace(1, 100, 8)).sum(axis=1)


def search(problem, n_gen, seed=1, **options):
    return solve(problem, adaptive(final_selection=False, **options), n_gen, seed)


def kept(F, n, **settings):
    return survivors(AdaptiveSurvival(settings=Settings(**settings)), F, n)


def distance_on_ripples(n_gen, seeds=(1, 2, 3), **options):
    problem = Shifted(dtlz(3, 4))
    return np.median([FrontDistance(problem)(search(problem, n_gen, seed, **options).F) for seed in seeds])


def test_jumps_leave_local_fronts():
    assert distance_on_ripples(200) < 0.05
    assert distance_on_ripples(200, seeds=[1], without=["jump"]) > 1


def test_recalled_lengths_and_echoes_leave_them_sooner():
    with_both = distance_on_ripples(90)
    assert distance_on_ripples(90, without=["echo"]) > 1.5 * with_both
    assert distance_on_ripples(90, settings={"recalled_share": 0}) > 1.5 * with_both


def test_redraws_find_the_pieces_of_a_front_that_the_population_lacks():
    def n_pieces(**settings):
        settings["jump_lengths"] = (0.03, 0.05)
        res = search(dtlz(7, 5), 40, sampling=one_piece, without=["guided"], settings=settings)
        return len(np.unique(res.F[:, :4] > 0.5, axis=0))

    one_piece = np.c_[np.random.default_rng(1).uniform(0, 0.1, (100, 4)), np.zeros((100, 20))]
    assert n_pieces() > 2 * n_pieces(redrawn_share=0)


@pytest.mark.parametrize(
    "problem",
    [Sphere(valley), Sphere(lambda places, rest: np.square(rest - 0.3).mean(axis=1) * 30, n_rest=120)],
    ids=["valley", "many variables"],
)
def test_the_descent_takes_steps_in_many_variables_at_once(problem):
    assert distance(search(problem, 150, without=["descent"]).F) > 2 * distance(search(problem, 150).F)


def test_a_descent_in_many_variables_lets_go_of_one_whose_role_is_corrected():
    algorithm = adaptive().setup(Sphere(n_rest=120), termination=("n_gen", 100), seed=1)
    for _ in range(15):
        algorithm.next()
    findings = algorithm.mating._findings
    column = findings.episode.columns[-1]
    findings.roles.record(np.full(20, column), gains=np.ones(20), losses=np.ones(20))
    algorithm.next()
    assert column not in findings.episode.columns


def test_a_jump_that_was_moved_on_its_way_gives_its_variable_no_role():
    class Shaking(Repair):
        def _do(self, problem, X, random_state, **kwargs):
            X[::4, 0] = random_state.random(len(X[::4]))
            return X

    roles = search(Sphere(), 6, repair=Shaking()).algorithm.mating._findings.roles
    assert roles.toward.tolist() == [False] * 3 + [True] * 8


def test_a_descent_that_lags_far_behind_takes_shorter_steps():
    def step(seed, **settings):
        res = search(Shifted(dtlz(1, 5)), 40, seed, settings={"settled_cost": 0, **settings})
        return res.algorithm.mating._findings.episode._strategy.step

    assert np.median([step(seed) / step(seed, least_shrink=1) for seed in range(5)]) < 0.5


def test_distant_steps_reopen_a_population_that_has_narrowed_on_a_thin_front():
    class Thin(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            off = np.square(x[:, 1:] - np.sin(np.pi / 2 * x[:, :1])).sum(axis=1)
            out["F"] = np.c_[x[:, 0] + off, 1 - x[:, 0] ** 2 + off]

    def extent(**settings):
        problem = Thin(n_var=30, n_obj=2, xl=0, xu=1)
        return np.median([np.ptp(search(problem, 150, seed, settings=settings).X[:, 0]) for seed in range(3)])

    assert extent() > 0.8
    assert extent(distant_share=0) < 0.4


def test_the_mating_learns_inside_a_stock_algorithm():
    class Deaf(AdaptiveMating):
        def learn(self, run, children):
            """What its children were worth never reaches it."""

    def distance_with(mating):
        problem = Sphere(valley, n_obj=2)
        runs = [solve(problem, NSGA2(50, mating=mating), 200, seed) for seed in (1, 2, 3)]
        return np.median([distance(res.F) for res in runs])

    assert distance_with(AdaptiveMating()) < distance_with(Deaf()) / 3


def test_shares_follow_survival():
    """Along a thin diagonal front, steps between neighbours survive, and steps in single variables fail."""

    class Diagonal(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            place, off = x.mean(axis=1), 30 * x.var(axis=1)
            out["F"] = np.c_[place + off, 1 - place + off]

    def shares(**settings):
        res = search(Diagonal(n_var=10, n_obj=2, xl=0, xu=1), 60, without=["guided"], settings=settings)
        return res.algorithm.mating.shares

    adapted, fixed = shares(), shares(success_power=0)
    assert sum(adapted.values()) == pytest.approx(1)
    assert adapted["local"] > 1.5 * adapted["sbx"] > 0
    assert fixed["local"] == fixed["sbx"]


def test_favouring_corners_holds_the_range_of_a_convex_front_open():
    F = layered_directions(5, [(6, 1.0)]) ** 2
    assert F[kept(F, 20)].max(axis=0).min() > 0.6
    assert F[kept(F, 20, corner_weight=1)].max(axis=0).min() < 0.5


def test_favouring_corners_holds_the_range_of_an_inverted_front_open():
    F = np.square(layered_directions(8, [(4, 1.0)])[:, None] - np.eye(8)).sum(axis=2)
    assert F[kept(F, 16)].min(axis=0).max() == 0
    assert F[kept(F, 16, corner_weight=1)].min(axis=0).max() > 0.5


def test_a_point_that_wins_by_a_hair_and_loses_by_far_goes():
    F = [[1e-4, 1], [0.5, 0.5], [0.5001, 0.4999], [1, 0], [0, 1.5]]
    assert 4 not in kept(F, 4)
    assert 4 in kept(F, 4, blend=0)


def test_redundant_objectives_do_not_draw_the_population_off_a_curve():
    def median_distance(**settings):
        return np.median([distance(search(maf(6, 15), 120, seed, settings=settings).F) for seed in range(5)])

    assert median_distance() < 0.05
    assert median_distance(early_blends=(0, 0)) > 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size", [1e-190, 1e-318])
def test_a_child_that_opens_up_a_collapsed_range_overflows_nothing(size):
    def add_cliff(x, out):
        out["F"][:, 0] *= np.where(x[:, -1] < 0.5, size, 1.0)

    on_top = np.random.default_rng(1).uniform(0, 0.4, (100, 11))
    assert distance(search(Sphere(alter=add_cliff), 60, sampling=on_top).F) < 0.05


def test_at_a_cusp_the_descent_finds_every_digit():
    def cusp(places, rest):
        return (np.abs(rest - 0.3) ** 0.05).mean(axis=1)

    def reached(**settings):
        return distance(solve(Sphere(cusp), adaptive(100, settings=settings), 250).F)

    assert reached() < 0.1 < 0.2 < reached(cusp_reach=0)
