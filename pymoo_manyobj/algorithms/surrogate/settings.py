"""The tuned numbers of SurrogateMOEA."""

from dataclasses import dataclass

from ...models.learner import FitSettings


@dataclass(frozen=True)
class Settings(FitSettings):
    """For tests, and for experiments on the algorithm itself. The fields may change in any release.

    Lengths are shares of a variable's range.
    """

    # The first design has a point for each variable, within these limits.
    least_first: int = 10
    most_first: int = 30
    most_first_share: float = 1 / 3  # of the budget
    results_per_pick: int = 15  # a later batch has a point for so many results, unless the user sets its size

    # Probes of untried ends, in evaluations. Before the first, each evaluation is worth too much.
    first_probe: int = 60
    probe_interval: int = 10
    most_probes: int = 6

    # The models
    n_remembered: int = 500  # evaluated points that they learn from, besides the population
    models_norm: bool = True
    models_failures: bool = True
    checks_noise: bool = True

    # The acquisition
    n_samples: int = 16  # of each prediction
    exploration: float = 0.6  # shrinks their spread: at 1, the corners of the box draw too many evaluations
    rays_per_point: int = 25  # of the front
    least_rays: int = 256
    most_rays: int = 4096

    # A round picks a few points from one set of candidates. A wide one has a larger box and longer moves.
    round_size: int = 5
    wide_share: float = 0.3  # of the rounds
    unfloored_share: float = 0.3  # of the wide rounds: they doubt that an output's floor is one
    unfocused_share: float = 0.3  # of the wide rounds: the way into a focus may lead through other ground
    young_front: float = 2.0  # points for each objective. A smaller front says little of its extent
    sliver_share: float = 0.4  # a wide round opens the objectives that `ReferenceBox.slivers` finds by this
    knee_radii: tuple[float, float] = (0.02, 0.15)  # of the front's ranges: for the knee and its trade-offs

    # Scenarios and scatter, in shares of the simulations
    finishing_share: float = 0.55  # the last part of the budget, in which designs get their other scenarios
    early_finishing_share: float = 0.1  # the same before that part
    scenarios_at_once: int = 3  # of one design, before the model is asked whether it can still win
    doubting_share: float = 0.3  # further scenarios of promising designs, while it explores
    least_stake: float = 0.02  # of the outputs' ranges, for such a simulation
    scattered_share: float = 1 / 3
    least_scattered_share: float = 0.08  # where only variables scatter, or the model is sure of the margins
    least_doubt: float = 0.1  # of a margin, below which it is sure
    losers_weight: float = 0.5  # of the doubt about a design that is not on the front
    drawn_share: float = 0.3  # of the scattered simulations are random, and the others at critical points

    # While nothing is feasible
    conflict_progress: float = 0.3  # of the budget, after which rounds ask what must give
    conflict_trials: int = 40  # or after so many results
    conflict_share: float = 0.67  # of the rounds
    conflict_steps: tuple[float, float] = (0.02, 0.5)  # of a limit's best gap, that a round aims to close

    # The search on the models
    n_children: int = 400
    n_best_children: int = 40
    n_grandchildren: int = 200
    n_shortlisted: int = 60  # candidates whose gains are worked out again after each pick
    n_climbs: int = 4  # in discrete variables
    n_neighbours: int = 40  # in each climb
    n_gradient_steps: int = 12
    short_move: float = 0.2
    long_move: float = 1.0
    most_caution: float = 2.0  # standard deviations inside each inequality, that such a move keeps
