"""pymoo's engineering problems, with named objectives."""

from typing import Any

from pymoo.problems.multi import carside, wrm


class Water(wrm.WRM):
    """Planning a storm-drainage system: 3 variables, 5 objectives and 7 constraints.

    This is pymoo's `WRM` with `objective_names`, which plots and tables use. Its front is not known.
    """

    objective_names = (
        "drainage network cost",
        "storage facility cost",
        "treatment facility cost",
        "expected flood damage",
        "expected economic loss",
    )


class Carside(carside.Carside):
    """Designing a car for a side impact: 7 variables, 3 objectives and 10 constraints.

    This is pymoo's `Carside` with `objective_names`, which plots and tables use. It has no front, because
    pymoo's would be downloaded.
    """

    objective_names = ("weight", "pubic force", "mean pillar and door velocity")

    def _calc_pareto_front(self, *args: Any, **kwargs: Any) -> None:
        """Unknown: pymoo's own would be downloaded."""
