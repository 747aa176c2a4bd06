"""Our operators inside pymoo's own NSGA2, NSGA3 and MOEAD."""

import sys

from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize

from pymoo_manyobj import (
    HybridMating,
    NearestGainSurvival,
    TransformedTchebycheff,
    dtlz,
    reference_directions,
)

evaluations = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
problem = dtlz(2, n_obj=6)
directions = reference_directions(problem.n_obj, n_points=100)
algorithms = {
    "NSGA2": NSGA2(),
    "NSGA2 with NearestGainSurvival": NSGA2(survival=NearestGainSurvival()),
    "NSGA3 with HybridMating": NSGA3(directions, mating=HybridMating(directions)),
    "MOEAD with TransformedTchebycheff": MOEAD(directions, decomposition=TransformedTchebycheff()),
}
igd_plus = IGDPlus(problem.pareto_front(directions))
for name, algorithm in algorithms.items():
    res = minimize(problem, algorithm, ("n_eval", evaluations), seed=1)
    print(f"{name:35}IGD+ {igd_plus(res.F):.3f}")
