"""Which variables matter to an output: total-effect Sobol indices of a Gaussian process of the data."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...kernels.compiled import deferred
from ...kernels.distances import spread_out
from ...kernels.scaling import to_unit_box
from ...kernels.threads import one_thread
from ...models.gaussian_process import GaussianProcess
from ...progress_bar import progress_bar
from ..designs import Quantity
from .inputs import MOST_LEVELS, Inputs, count_values, is_untried

LEAST_FIT = 0.5  # a model with a lower R² misses more than it explains
LUCK = 4  # divided by the number of designs, it is added to that: among few, noise can be lucky
LEAST_DESIGNS = 12
MOST_DESIGNS = 1000  # a model's cost grows with their cube
MOST_CANDIDATES = 20_000  # among which those are chosen
MOST_VARIABLES = 100
MOST_OUTPUTS = 50
N_FOLDS = 5
MOST_FOR_FOLDS = 500  # with more designs, a model's few hyperparameters cannot flatter it
LEAST_SHARE = 0.001  # a variable with less is left out without a test
LEAST_EVIDENCE = 2.0  # standard errors, by which the errors must grow without a variable
MOST_TESTED, MOST_TESTED_VARIABLES = 200, 30  # each test is a fit
N_SAMPLES = 2048  # for each variable; the indices are then within about 0.01 of the model's own

POOR_MODEL = "the model is poor, owing to noise, too few designs, or a cause that is not among the variables"


@dataclass(frozen=True)
class Effects:
    """What is known of one output."""

    fit: float  # the cross-validated R², or NaN if no model was made
    shares: NDArray  # a total-effect index for each variable, or NaN
    obstacle: str = ""  # why they are NaN, as the end of a sentence
    is_log: bool = False  # they are those of the output's logarithm


@dataclass(frozen=True)
class Importance:
    variables: list[str]
    effects: dict[str, Effects]  # by output
    tied: list[str] = field(default_factory=list)  # variables that the data cannot tell apart
    untried: list[str] = field(default_factory=list)  # those that keep to a small part of their range


def importance_of(
    variables: Sequence[Quantity], outputs: Sequence[Quantity], shows_progress: bool = False
) -> Importance:
    names = [variable.name for variable in variables]
    varies = np.array([count_values(variable) > 1 for variable in variables], dtype=bool)
    if obstacle := _obstacle(variables, varies):
        return Importance(names, {output.name: _unknown(len(names), obstacle) for output in outputs})
    inputs = Inputs([variable for variable, is_used in zip(variables, varies, strict=True) if is_used])
    samples, effects = _saltelli_samples(inputs), {}
    with one_thread(), progress_bar("Models", len(outputs[:MOST_OUTPUTS]), shows_progress) as advance:
        for output in outputs[:MOST_OUTPUTS]:
            effects[output.name] = _effects(inputs, output, samples, varies)
            advance()
    for output in outputs[MOST_OUTPUTS:]:
        effects[output.name] = _unknown(len(names), f"only the first {MOST_OUTPUTS} outputs are modelled")
    return Importance(names, effects, inputs.tied(), [each.name for each in variables if is_untried(each)])


def _obstacle(variables: Sequence[Quantity], varies: NDArray) -> str:
    if not varies.any():
        return "no variable varies" if variables else "the source has no variables"
    if varies.sum() > MOST_VARIABLES:
        return f"a model takes at most {MOST_VARIABLES} variables"
    if any(not each.is_numeric and count_values(each) > MOST_LEVELS for each in variables):
        return f"a variable is neither a number nor one of at most {MOST_LEVELS} options"
    return ""


def _unknown(n_variables: int, obstacle: str, fit: float = np.nan) -> Effects:
    return Effects(fit, np.full(n_variables, np.nan), obstacle)


def _effects(inputs: Inputs, output: Quantity, samples: NDArray, varies: NDArray) -> Effects:
    """An output that spans decades gets a second chance, as its logarithm."""
    effects = _effects_on_scale(inputs, output, samples, varies, output.log)
    if effects.obstacle == POOR_MODEL and output.is_logarithmic and not output.log:
        of_logarithm = _effects_on_scale(inputs, output, samples, varies, is_log=True)
        return effects if of_logarithm.obstacle else of_logarithm
    return effects


def _effects_on_scale(
    inputs: Inputs, output: Quantity, samples: NDArray, varies: NDArray, is_log: bool
) -> Effects:
    with np.errstate(divide="ignore", invalid="ignore"):
        X, y = _training_data(inputs.features, np.log(output.numbers) if is_log else output.numbers)
    least = max(LEAST_DESIGNS, int(varies.sum()) + 2)
    if len(y) < least:
        return _unknown(len(varies), f"a model needs at least {least} different designs with a value")
    y = to_unit_box(y[:, None])[:, 0]
    if not y.any():
        return _unknown(len(varies), "it is the same in all designs")

    model = GaussianProcess().fit(X, y)
    predicted = model.left_out() if len(y) > MOST_FOR_FOLDS else _predicted_by_folds(X, y)
    fit = float(1 - np.mean((predicted - y) ** 2) / y.var())
    if fit < LEAST_FIT + LUCK / len(y):
        return _unknown(len(varies), POOR_MODEL, fit)
    shares = np.zeros(len(varies))
    shares[varies] = _supported_effects(model, X, y, inputs, samples)
    return Effects(fit, shares, is_log=is_log)


def _training_data(features: NDArray, y: NDArray) -> tuple[NDArray, NDArray]:
    """Repeats are averaged, since a design that predicts its own copy proves nothing."""
    is_known = np.isfinite(y)
    X, group = np.unique(features[is_known], axis=0, return_inverse=True)
    y = np.bincount(group.ravel(), y[is_known]) / np.bincount(group.ravel())
    rows = np.random.default_rng(0).permutation(len(y))[:MOST_CANDIDATES]
    if len(rows) > MOST_DESIGNS:  # a run crowds its designs near the front, so they are thinned out there
        rows = rows[np.sort(spread_out(X[rows], MOST_DESIGNS, start=np.array([0])))]
    return X[rows], y[rows]


def _predicted_by_folds(X: NDArray, y: NDArray) -> NDArray:
    """Each fold is predicted by a model that has never seen it. The rows come in a random order."""
    predicted = np.empty(len(y))
    for fold in range(N_FOLDS):
        is_held_out = np.arange(len(y)) % N_FOLDS == fold
        model = GaussianProcess().fit(X[~is_held_out], y[~is_held_out])
        predicted[is_held_out] = model.mean(X[is_held_out])
    return predicted


def _saltelli_samples(inputs: Inputs) -> NDArray:
    """Two independent samples A and B, and then for each variable A with that variable's values from B."""
    n_variables = len(inputs.names)
    uniform = deferred("scipy.stats.qmc").Sobol(2 * n_variables, seed=0).random(N_SAMPLES)
    A, B = uniform[:, :n_variables], uniform[:, n_variables:]
    mixed = [np.where(np.arange(n_variables) == j, B, A) for j in range(n_variables)]
    return np.array([inputs.draw(sample) for sample in (A, B, *mixed)])


def _supported_effects(
    model: GaussianProcess, X: NDArray, y: NDArray, inputs: Inputs, samples: NDArray
) -> NDArray:
    """The indices of a model that has only the variables which the data call for.

    An optimiser's rows are correlated, so a model may lean on a variable that has merely moved along with a
    cause. Each is tried without, the weakest first, and goes unless left-out designs then fare clearly worse.
    """
    owners = np.repeat(np.arange(len(inputs.parts)), [part.features.shape[1] for part in inputs.parts])
    shares = _total_effects(model, samples)
    rows = np.arange(len(y))[:MOST_TESTED]
    kept = shares[owners] >= LEAST_SHARE
    if not kept.any() or np.count_nonzero(shares >= LEAST_SHARE) > MOST_TESTED_VARIABLES:
        return shares
    errors = _left_out_errors(X[rows][:, kept], y[rows])
    for j in [j for j in np.argsort(shares, kind="stable")[:-1] if shares[j] >= LEAST_SHARE]:
        without = _left_out_errors(X[rows][:, kept & (owners != j)], y[rows])
        losses = without - errors
        if losses.mean() <= LEAST_EVIDENCE * losses.std() / np.sqrt(len(losses)):
            kept, errors = kept & (owners != j), without
    if kept.all():
        return shares
    return _total_effects(GaussianProcess().fit(X[:, kept], y), samples[..., kept])


def _left_out_errors(X: NDArray, y: NDArray) -> NDArray:
    return np.abs(GaussianProcess().fit(X, y).left_out() - y)


def _total_effects(model: GaussianProcess, samples: NDArray) -> NDArray:
    f_A, f_B, *f_AB = (model.mean(sample)[None] for sample in samples)
    values = {"f_A": f_A, "f_B": f_B, "f_AB": np.array(f_AB * 2 if len(f_AB) == 1 else f_AB)}
    indices = deferred("scipy.stats").sobol_indices(func=values, n=N_SAMPLES)
    return np.clip(np.ravel(indices.total_order)[: len(f_AB)], 0, 1)
