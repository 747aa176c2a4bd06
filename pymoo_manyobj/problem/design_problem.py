"""A design problem in its own names and units."""

import contextlib
import copy
import functools
import numbers
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.problem import ElementwiseProblem, LoopedElementwiseEvaluation

from .. import checks
from ..space.solutions import Solutions, violation
from ..trials.folders import Readings, SolverError
from ..trials.measurements import (
    ERROR,
    FOLDER,
    as_elements,
    columns_of,
    error_in,
    measurements_in,
    misspelt_as,
    output_key,
    plain_value,
)
from ..trials.trials import objects
from .goals import Goal
from .named import NamedSpecification

MOST_CONSTRAINTS = 1000
MEASURED = "measurements as returned"  # an output that holds a dict for each design, which pymoo leaves alone


class DesignProblem(ElementwiseProblem):
    """A pymoo problem that is stated by names, in real units.

    `F` follows pymoo: it is negated where an objective is maximised, and log₁₀ where it has `log=True`.
    `G` and `H` hold the constraints on measurements, each divided by its limit. Every measurement is also an
    output of its own name, and `to_frame` shows them all as they were measured.

    Parameters
    ----------
    simulate
        Takes a dict of a design's values, and returns a dict of its measurements. If it raises an exception,
        that design has failed and the run goes on, unless the first 30 all do. A measurement may be missing
        or NaN, and the others are still kept. None if results come from a laboratory: see `suggest`.
    variables
        A `Real`, `Integer`, `Ordinal`, `Choice` or `Binary` for each name.
    objectives
        `Minimize()`, `Maximize()` or `Target(...)` for each name of a measurement.
    constraints
        Up to 1,000 comparisons of variables and measurements, such as "phase_margin >= 60" or
        "0 < a + b <= 1", each of at most 2,000 characters and nested at most 30 deep. They may use + - * / %
        **, pi, abs, min, max, sqrt, exp, log, log10, sin, cos and tan. A name with spaces goes in backticks.
        A variable that does not apply counts as 0 in a sum with others, and elsewhere lifts the constraint.
        A function of the dict of values and measurements will do too. It returns True, or a number that is at
        most 0, where it is met. A limit on a measurement that is an array holds for each element. A
        comparison may name an option, be joined to others by `or`, and count as 1 or 0 in a sum, as in
        "metal != 'tin' or heat <= 90" and "(a > 0) + (b > 0) + (c > 0) <= 2".

        A constraint on variables alone is met by every design that is simulated. pymoo's own algorithms do
        not know of it, so their designs are moved to the nearest legal ones.
    scenarios
        Up to 1,000 operating scenarios by name, each a dict with the same names, of which it has at most 100.
        The simulator gets one scenario's values beside the design. Each constraint must hold in each
        scenario, and may use those names. A budget counts simulations.
    scatter
        A `Normal` or a `Uniform` for each of up to 100 names. A variable scatters around its nominal value,
        and may then leave its bounds and steps. Any other name needs a `mean`, or is a frozen SciPy
        distribution, and the simulator gets its mean in a nominal run. It takes `AdaptiveMOEA` or
        `SurrogateMOEA`.
    reliability
        The share of parts that must meet all constraints in all scenarios, which is 0.99 by default. A dict
        from a constraint's text to a share gives each its own.
    baseline
        The design that is built today, as a dict. It is simulated first, exactly as given, and `explain` and
        `explore` compare the others with it.
    elementwise_runner
        One of pymoo's runners, to simulate the designs of a batch side by side.

    Examples
    --------
    >>> from pymoo_manyobj import Maximize, Minimize, Real
    >>> problem = DesignProblem(
    ...     lambda x: {"area": x["side"] ** 2, "fence": 4 * x["side"]},
    ...     variables={"side": Real(bounds=(1, 50))},
    ...     objectives={"area": Maximize(log=True), "fence": Minimize()},
    ... )
    >>> problem.evaluate({"side": 10}).tolist()
    [-2.0, 40.0]
    """

    scenarios = scatter = reliability = baseline = None

    def __init__(
        self,
        simulate: Callable[[dict[str, Any]], Mapping[str, Any]] | None,
        variables: Mapping[str, Any],
        objectives: Mapping[str, Goal],
        constraints: Sequence[str | Callable[[dict[str, Any]], Any]] = (),
        *,
        scenarios: Mapping[str, Mapping[str, Any]] | None = None,
        scatter: Mapping[str, Any] | None = None,
        reliability: float | Mapping[str, float] | None = None,
        baseline: Mapping[str, Any] | None = None,
        elementwise_runner: Any = None,
    ) -> None:
        _check_statement(simulate, variables, objectives, constraints)
        self.simulate = simulate
        self.vars = {name: copy.copy(variable) for name, variable in variables.items()}
        self.objectives = dict(objectives)
        self.constraints = list(constraints)
        optional = {
            "scenarios": scenarios,
            "scatter": scatter,
            "reliability": reliability,
            "baseline": baseline,
        }
        self.__dict__.update(
            {name: copy.deepcopy(value) for name, value in optional.items() if value is not None}
        )
        self.objective_names = list(objectives)
        self._returned: set[str] = set()  # the names of the measurements so far
        specification = self.specification
        super().__init__(
            vars=self.vars,
            n_obj=len(objectives),
            n_ieq_constr=specification.widths["G"],
            n_eq_constr=specification.widths["H"],
            elementwise_runner=elementwise_runner or LoopedElementwiseEvaluation(),
        )
        if hasattr(simulate, "for_problem"):  # a `Command`
            self.simulate = simulate.for_problem(specification)  # type: ignore[union-attr]
        self._as_stated = self._statement_in_words()
        if specification.known:
            _ = specification.variables.known.legal_designs  # it raises if there is none

    # What follows from the statement

    @functools.cached_property
    def specification(self) -> NamedSpecification:
        return NamedSpecification(
            self.vars,
            self.objectives,
            self.constraints,
            self.scenarios,
            self.scatter,
            self.reliability,
            self.baseline,
        )

    def check_unchanged(self) -> None:
        if self._statement_in_words() != self._as_stated:
            raise ValueError(
                "this DesignProblem's statement was changed after it was "
                "made: make a new one, which can go on in the same journal"
            )

    def _statement_in_words(self) -> list[Any]:
        settings = ("bounds", "log", "step")
        variables = [
            [name, len(getattr(variable, "options", ())), *(getattr(variable, key, None) for key in settings)]
            for name, variable in self.vars.items()
        ]
        return [
            variables,
            repr(self.objectives),
            [each if isinstance(each, str) else 0 for each in self.constraints],
            *([] if self.scenarios is None else [repr(self.scenarios)]),
            *(
                []
                if self.scatter is None
                else [[_in_words(each) for each in self.scatter.items()], repr(self.reliability)]
            ),
        ]

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the statement alone."""
        return {name: value for name, value in vars(self).items() if name != "specification"}

    # Evaluating

    def evaluate(
        self,
        X: Any,
        *args: Any,
        return_values_of: Any = None,
        return_as_dictionary: bool = False,
        **kwargs: Any,
    ) -> Any:
        """As in pymoo, also for one dict. An illegal design is refused, unless `out["X"]` can tell of it."""
        designs, space = [X] if isinstance(X, Mapping) else X, self.specification.variables
        self._count_simulations(designs, kwargs.get("algorithm"))
        if not return_as_dictionary:
            for design in filter(self._must_be_legal, designs):
                if fault := space.fault_of(space.applying(design)):
                    raise ValueError(f"this design is not simulated, since {fault}: {design!r}")
        out = super().evaluate(
            designs, *args, return_values_of=return_values_of, return_as_dictionary=True, **kwargs
        )
        # pymoo has cast every output to floats if it could, even "007" and a seed of 63 bits.
        out |= _output_columns(out.pop(MEASURED, ()))
        out = out if designs is X else {key: values[0] for key, values in out.items()}
        if return_as_dictionary:
            return out
        widths = {"F": self.n_obj, "G": self.n_ieq_constr, "H": self.n_eq_constr}
        values = [out[key] for key in return_values_of or filter(widths.get, widths)]
        return values[0] if len(values) == 1 else tuple(values)

    def n_simulations(self, X: Any) -> int:
        """What it takes to evaluate these designs, each in all its scenarios."""
        conditions, X = self.specification.conditions, [X] if isinstance(X, Mapping) else X
        return sum(1 if conditions is None or conditions.is_trial(x) else conditions.n_scenarios for x in X)

    def _count_simulations(self, X: Any, algorithm: Any) -> None:
        """pymoo's algorithms hand in whole designs and count those. Ours hand in single simulations."""
        if algorithm is None or self.specification.conditions is None or hasattr(algorithm, "_engine"):
            return
        if self.specification.has_scatter:
            raise ValueError(f"{type(algorithm).__name__} would ignore the scatter: {FOR_SCATTER}")
        algorithm.evaluator.n_eval += self.n_simulations(X) - len(X)

    def _must_be_legal(self, given: Mapping[str, Any]) -> bool:
        """The baseline is simulated as it is, and so is a part, which may scatter beyond its bounds."""
        specification = self.specification
        if specification.conditions and specification.conditions.is_trial(given):
            return False
        return specification.baseline is None or not specification.is_baseline(given)

    def _evaluate_elementwise(self, X: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        if self.simulate is None:
            raise ValueError(NO_SIMULATOR)
        specification, conditions = self.specification, self.specification.conditions
        are_trials = conditions is not None and any(map(conditions.is_trial, X))
        trials = given = X if are_trials else self._legal_designs(X, out)
        if conditions:
            trials = objects([trial for each in given for trial in conditions.trials_of(each)])
        results = list(self.elementwise_runner(self.elementwise_func(self, args, kwargs), trials))
        measured, errors = [result[MEASURED] for result in results], [result[ERROR] for result in results]
        outputs = specification.outputs_of(
            [each | trial for trial, each in zip(trials, measured, strict=True)]
        )
        if conditions and conditions.scenarios and not are_trials:
            outputs, measured, errors = self._reduced(conditions.encode(trials), outputs, measured, errors)
        out.update(outputs | _output_columns(measured))
        out[MEASURED] = objects(measured)
        if len(folders := [result[FOLDER] for result in results]) == len(measured) and any(folders):
            out[FOLDER] = objects(folders)
        if any(errors):
            out[ERROR] = objects([error or "" for error in errors])

    def _legal_designs(self, X: Any, out: dict[str, Any]) -> NDArray:
        """pymoo's algorithms know nothing of steps and rules, so their designs are moved to legal ones."""
        space = self.specification.variables
        designs = objects([space.applying(x) for x in X])
        illegal = [
            row
            for row, design in enumerate(designs)
            if space.fault_of(design) and self._must_be_legal(design)
        ]
        if illegal:
            codes = space.snap(None, space.encode(designs[illegal]))
            designs[illegal] = space.decode(codes)
            # pymoo's operators need a value of every variable.
            out["X"] = np.array([{**given, **design} for given, design in zip(X, designs, strict=True)])
            for row, complete in zip(illegal, space.decode(codes, with_idle=True), strict=True):
                out["X"][row] = complete | dict(out["X"][row])
        return designs

    def _reduced(
        self, codes: NDArray, outputs: dict[str, NDArray], measured: list[Any], errors: list[Any]
    ) -> tuple[dict[str, NDArray], list[Any], list[Any]]:
        GH = np.hstack([outputs["G"], outputs["H"]])
        cv = np.where(np.isfinite(outputs["F"]).all(axis=1), violation(GH, self.n_ieq_constr), np.inf)
        extras = [
            {output_key(name): each[name] for name in each} | {ERROR: error}
            for each, error in zip(measured, errors, strict=True)
        ]
        zeros = np.zeros(len(codes), dtype=np.int64)
        designs = self.specification.reduced(
            Solutions(codes, outputs["F"], GH, cv, zeros, zeros, objects(extras))
        )
        G, H = np.hsplit(designs.GH, [self.n_ieq_constr])
        reduced = {"F": designs.F, "G": G, "H": H}
        return (
            reduced,
            [measurements_in(each) for each in designs.extras],
            [error_in(each) for each in designs.extras],
        )

    def _evaluate(self, design: dict[str, Any], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        conditions = self.specification.conditions
        design = conditions.for_simulator(design) if conditions else design
        design = {name: plain_value(value) for name, value in design.items()}
        try:
            returned = self.simulate(dict(design))  # type: ignore[misc]
        except SolverError as error:
            out.update({MEASURED: {}, ERROR: str(error), FOLDER: error.folder})
            return
        except Exception as error:
            from_the_users_code = error.__traceback__ and error.__traceback__.tb_next
            text = "".join(traceback.format_exception(type(error), error, from_the_users_code))
            out.update({MEASURED: {}, ERROR: text, FOLDER: None})
            return
        measurements = _measurements(returned, design)
        self._returned.update(measurements)
        readings = returned if isinstance(returned, Readings) else Readings()
        missing = self._missing_from(measurements)
        out.update({MEASURED: measurements, ERROR: readings.error or missing, FOLDER: readings.folder})

    def _missing_from(self, measurements: dict[str, Any]) -> str | None:
        """Raises if a name is misspelt, or a value is no number. Every other design would be lost too."""
        needed = self.specification.needed
        missing = [name for name in needed if name not in measurements]
        for name in needed:
            value = measurements.get(name)
            has_elements = not self.specification.must_be_single(name) and as_elements(value) is not None
            is_free = has_elements or name in self.specification.free_form
            if not (is_free or _is_number_or_gap(value)):
                raise TypeError(f"simulate returned {name} = {value!r}, which is no number")
        for name in set(missing) - self._returned:
            unused = [
                other for other in [*measurements, *self.specification.inputs.names] if other not in needed
            ]
            if measurements and (
                meant := misspelt_as(name, [*unused, *self.objectives.keys() & measurements.keys()])
            ):
                raise ValueError(
                    f"there is no variable or measurement {name!r}. Did you mean {meant!r}? "
                    f"simulate returned {measurements}"
                )
        if not missing:
            return None
        hint = checks.suggestion(missing[0], [*measurements, *self.vars], cutoff=0.0 if measurements else 1.0)
        return f"simulate returned no {', '.join(map(repr, missing))}, but {list(measurements)}.{hint}"


FOR_SCATTER = "use AdaptiveMOEA or SurrogateMOEA, or check its designs with verify"
NO_SIMULATOR = "this DesignProblem has no simulate function: get designs from suggest, or use ask and tell"


def _measurements(returned: Any, design: Mapping[str, Any]) -> dict[str, Any]:
    """A simulator that has failed may return None. One that repeats the design has not measured it."""
    with contextlib.suppress(AttributeError):
        returned = {} if returned is None else dict(returned.items())  # a pandas Series has items too
    if not isinstance(returned, dict):
        raise TypeError(f"simulate must return a dict of measurements by name, not {returned!r}")
    measurements = {}
    for name, value in returned.items():
        if name not in design:
            measurements[str(name)] = plain_value(value)
        elif value is not design[name]:
            measurements[f"measured {name}"] = value
    return measurements


def _check_statement(simulate: Any, variables: Any, objectives: Any, constraints: Any) -> None:
    if not (simulate is None or callable(simulate)):
        raise TypeError(f"simulate must be a function of a dict of values, or None, not {simulate!r}")
    for what, given in (("variables", variables), ("objectives", objectives)):
        if not (
            isinstance(given, Mapping) and given and all(isinstance(name, str) and name for name in given)
        ):
            raise TypeError(f"{what} must be a dict with at least one entry, by names, not {given!r}")
    for name, goal in objectives.items():
        if not isinstance(goal, Goal):
            raise TypeError(
                f"the objective {name!r} must be Minimize(), Maximize() or Target(...), not {goal!r}"
            )
    checks.whole("the number of objectives", len(objectives), 1, checks.MOST_OBJECTIVES)
    if not isinstance(constraints, list | tuple):
        raise TypeError(f"constraints must be a list, also of a single one, not {constraints!r}")
    checks.whole("the number of constraints", len(constraints), 0, MOST_CONSTRAINTS)


def _in_words(scattered: tuple[str, Any]) -> str:
    """SciPy's distributions print their address, which changes in a copy."""
    name, distribution = scattered
    return repr((name, getattr(distribution, "args", distribution), getattr(distribution, "kwds", None)))


def _output_columns(measured: Sequence[Mapping[str, Any]]) -> dict[str, NDArray]:
    return {output_key(name): column for name, column in columns_of(measured).items()}


def _is_number_or_gap(value: Any) -> bool:
    single = value.item() if isinstance(value, np.ndarray) and value.size == 1 else value
    return single is None or isinstance(single, numbers.Real)
