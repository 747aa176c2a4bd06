"""The tuned numbers of AdaptiveMOEA."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """For experiments on the algorithm itself, such as `examples/benchmarks/ablation.py`.

    The defaults come from those benchmarks, and the fields may change from release to release. Times count
    generations, lengths are shares of a variable's range, and objectives are scaled to the front's ranges.
    A pair bounds a log-uniform draw, unless its comment says otherwise.
    """

    # The population, where the user gives a number of evaluations and no `pop_size`
    least_size: int = 20
    size_shares: tuple[float, float] = (0.01, 0.02)  # of the budget: the first size and the last

    # Sharing the children among their kinds
    least_share: float = 0.08  # enough to notice when a kind starts to pay
    least_spreading_share: float = 0.04  # for the kinds that only hand on what others have found
    success_power: float = 2.0  # on the rates of survival; 0 gives equal shares
    least_batch: float = 0.14  # of a generation: making 14 children costs hardly more than making 3
    settled_after: float = 100  # from then on the population changes so slowly that work may be put off

    # sbx and local
    sbx_eta: float = 20.0
    mutated_share: float = 0.3
    n_neighbours: int = 10
    distant_share: float = 0.7  # of the generations: it steps between any two parents, in all variables
    distant_scales: tuple[float, float] = (0.2, 1.0)  # longer steps would pile the children on the bounds
    de_scales: tuple[float, float] = (0.5, 2.0)  # the usual 0.5 alone lets a narrow population shrink further
    de_rate: float = 0.9  # the usual CR for coupled variables
    wide_generations: float = 30  # long steps would throw so young a population onto the bounds

    # jump and echo
    jump_claim: float = 0.28  # a jump seldom succeeds, but then it matters most
    flip_claim: float = 0.08  # on bits and choices it is a plain mutation, which gains little
    jump_lengths: tuple[float, float] = (1 / 32, 1 / 2)
    recalled_share: float = 0.45
    n_recalled: int = 5  # few lengths and values, since the latest are the most exact
    redrawn_share: float = 0.12
    least_spread: float = 0.05  # a variable that all parents share jumps 7 times as often as a uniform one
    toward_weight: float = 2.5  # local optima lie in the variables that lead toward the front
    gain_memory: int = 250  # the jumps over which their mean gain is taken
    most_trade: float = 0.03  # of a variable that leads toward the front: see `Roles`
    most_relative_trade: float = 0.7  # of the largest, where noise makes every variable trade

    # descent and its grafts
    descent_claims: tuple[float, float] = (0.06, 0.48)  # the least and the most
    jump_worth: float = 0.7  # of a jump's gain: only a part of it reaches the other parents
    slight_gain: float = 1e-5  # for each evaluation: where jumps gain less, the descent has its turn anyway
    clear_gain: float = 1e-4  # jumps that gain this much have changed the ground, which ends a long rest
    least_use: float = 0.2  # of its claim, if grafts show that other parents have no use for what it finds
    rests: tuple[float, float] = (10, 80)  # the first and the longest; it doubles after a futile episode
    first_deviation: float = 0.4  # of the parents' own
    least_deviation: float = 0.001
    n_samples: int = 12  # for one update
    settled_cost: float = 0.001  # a difference that is not worth evaluations
    descent_patience: int = 30  # updates; learning a covariance can show no gain for this long
    usual_lag: float = 0.1  # of samples behind a population that overtakes them: more shortens their steps,
    least_shrink: float = 0.5  # by at most this factor at a time
    cusp_reach: float = 0.01  # with steps shorter than this, it goes on in single variables if their costs
    cusp_spread: float = 0.3  # differ by this share of what those of steps ten times as long did

    # guided, and the projection onto the constraints
    n_modelled: int = 300  # points in a fit, whose cost grows with the cube of this
    modelled_share: float = 0.8  # the others lie farthest from the front, and would bend the model
    least_guided_share: float = 0.01
    guided_rests: tuple[float, float] = (4, 80)  # like `rests`, after children that did worse than usual
    guided_batches: tuple[float, float] = (0.2, 0.5)  # the least, before and after the run has settled
    n_candidates: tuple[int, int] = (3, 5)  # for each child: if all is real, and if it is rounded at random
    n_model_steps: tuple[int, int] = (12, 20)  # one for every two variables, within these limits
    reaches: tuple[float, float] = (0.05, 3.0)  # how far a candidate may go, in radii of the modelled points
    most_deviations: float = 4.0  # and in each real variable, in their standard deviations
    wary_until: float = 0.05  # of the budget: until then, a candidate goes at most halfway to a bound
    limits_from: float = 0.15  # of the budget: only then do candidates steer toward the limits of a focus
    aim_shifts: tuple[float, float] = (0.02, 0.5)  # from its parent's objectives, as a standard deviation
    softness: float = 0.1  # of the maximum over the objectives
    penalty: float = 10.0  # on the squared violation
    margins: tuple[float, float] = (0.001, 0.1)  # by which a candidate tries to stay inside the constraints
    projected_share: float = 0.95  # points on H = 0 alone would not show how H changes beside it
    most_misfit: float = 0.1  # of an inequality's spread, for children to be moved by its model

    # Ranking
    nadir_rate: float = 0.1  # in a generation
    blend: float = 0.005  # a gain of this share of the mean loss is too small to count
    few_objectives: int = 5  # up to these, dominance tells enough points apart
    early_blends: tuple[float, float] = (0.012, 0.15)  # for each further objective, and the most in all
    early_generations: float = 50  # the early blend is gone after these,
    early_share: float = 0.25  # or after this share of the budget
    pole: float = 1.3  # where the volume ends. Nearer poles crowd the points into the middle of a front.
    corner_weight: float = 200.0  # on squared gains: a corner stays unless a rival is 14 times as distinct
    corner_tie_break: float = 0.2  # the weight of the mean, beside the objective in which a corner is best

    # Ranking with a focus, in shares of the places
    limit_pole: float = 1.05  # the volume ends just beyond a limit, since a point on it is barely acceptable
    nearest_shares: tuple[float, float] = (0.5, 0.7)  # the first and the last, while few meet the limits
    narrowing_time: float = 80  # a population that narrows sooner is slow to spread inside the limits
    overview_share: float = 0.4  # landmarks depend on the ranges, which need the whole front in view
    corners_shares: tuple[float, float] = (0.15, 0.3)  # beside the knee: for its ranges, and if asked for
    knee_share: float = 0.25  # these press toward the knee itself, and the rest spread around it
    knee_norm: float = 4.0  # ranks half of those: the worst objective alone has plateaus where several tie

    # Constraints
    strict_share: float = 0.2  # of the places always go by strict feasibility, so that no find is lost
    tolerant_until: float = 0.5  # of the budget, like the next two
    focus_scouts_until: float = 0.5
    scouts_until: float = 0.8  # the rest of the budget refines what they have found
    stuck_after: float = 10
    scouts_patience: float = 40  # a jump out of a local optimum can take this long
    least_time_to_scout: float = 120  # crossing a barrier and converging behind it take about as long
    least_advance: float = 0.03  # in the objectives
    least_drop: float = 0.1  # of the violation

    # Noise
    noise_checks: tuple[int, ...] = (3, 3, 10, 30, 100)  # after these, one point each is evaluated again
    least_noise: float = 0.002  # of an output's range in the population: less changes no ranking that matters
    repeated_share: float = 0.15  # of the children of a noisy problem
    n_smoothed: int = 3000
    least_model_error: float = 0.05  # of the noise's variance: a point that is often repeated outweighs a fit

    # The final selection
    negligible_share: float = 3e-4  # of the hypervolume: places that add less are better spent on gaps

    # Scatter
    margins_share: float = 0.15  # of the simulations measure margins, while it searches
    most_final_share: float = 0.35  # of the budget goes to the scatter of the designs that it returns
    spare_finalists: float = 1.3  # times as many as it returns are assessed, since some prove unsound
    least_finalists: int = 5
    usual_near_limits: int = 2  # of a design, each of which takes one more simulation


DEFAULTS = Settings()
