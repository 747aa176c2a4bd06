"""Planning a storm-drainage system from start to end: optimise, plot, corners, knee, polish."""

import sys

from pymoo.optimize import minimize

from pymoo_manyobj import AdaptiveMOEA, Water, corners, knee, plot_parallel, polish

evaluations = int(sys.argv[1]) if len(sys.argv) > 1 else 30_000
problem = Water()
res = minimize(problem, AdaptiveMOEA(), ("n_eval", evaluations), seed=1)

extremes = corners(res.F)
compromise = knee(res.F)
ax = plot_parallel(res, highlight={"corners": extremes, "knee": compromise})
ax.figure.savefig("water.png")
print(f"{len(res.F)} plans, drawn in water.png. The corners are rows {extremes.tolist()}.")

polished = polish(problem, res.X[compromise])
print(f"The knee, before and after {polished.n_eval} evaluations of polishing with {polished.gradient}:")
for name, before, after in zip(problem.objective_names, res.F[compromise], polished.F[0], strict=True):
    print(f"{name:25}{before:14,.0f}{after:14,.0f}")
