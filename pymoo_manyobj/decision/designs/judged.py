"""From judged trials to designs: each column's role, sign and scale, and the constraints."""

import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.variable import Binary

from ...problem.goals import Target
from ...problem.named import NamedSpecification
from ...problem.reduction import GOVERNING
from ...problem.reliability import RELIABILITY
from ...problem.verdicts import Verdicts
from ...space.conditions import SCENARIO
from ...space.constraints import Comparison
from ...space.variable_types import Ordinal
from ...space.variables import as_columns
from ...tables import Table, frames
from ...trials.measurements import BLAME, number_columns
from ...trials.tables import FEASIBLE, SLACK_OF
from .designs import Designs, Quantity, Role, spans_decades
from .tabular import likely_role
from .whole import whole_designs

FEW_SCENARIOS = 12


def judged_designs(verdicts: Verdicts) -> Designs:
    whole = whole_designs(verdicts)
    last_lines = [
        error.strip().splitlines()[-1] for error in verdicts.trials.errors if error and error.strip()
    ]
    return replace(
        _designs(whole.designs, whole.rows),
        notes=whole.notes,
        account=(whole.simulations or whole.designs).account,
        in_order=verdicts.in_order,
        n_failed=int(verdicts.failed.sum()),
        errors=dict(Counter(last_lines).most_common()),
        simulations=_simulations(whole.simulations) if whole.simulations else None,
    )


def _designs(verdicts: Verdicts, rows: NDArray) -> Designs:
    """A row that holds a penalty, or that the user has ruled out, shows no results."""
    specification, trials, is_void = verdicts.specification, verdicts.trials, verdicts.is_void
    extras = [{} if void else each for each, void in zip(trials.extras, is_void, strict=True)]
    out = {key: np.where(is_void[:, None], np.nan, values) for key, values in verdicts.out.items()}
    shown = replace(verdicts, trials=replace(trials, extras=extras), out=out)
    designs = _named_designs(shown) if specification.is_named else _plain_designs(shown)
    designs = replace(designs, rows=rows, sign_is_assumed=False)
    designs = designs if trials.table is None else _as_in_table(designs, trials.table)
    if specification.baseline is None:
        return designs
    found = [row for row, design in enumerate(trials.X) if specification.is_baseline(design)]
    return replace(designs, baseline=designs.take(np.array(found[:1])) if found else None)


def _simulations(verdicts: Verdicts) -> Designs:
    """The scenario and each load count as variables, and a scattered variable is as it was made."""
    conditions = verdicts.specification.conditions
    designs = _designs(verdicts, np.arange(len(verdicts)))
    # A few scenarios cannot tell their values apart, so they are one variable.
    are_few = 1 < conditions.n_scenarios <= FEW_SCENARIOS
    added = [*([SCENARIO] if are_few else conditions.value_names), *conditions.loads]
    columns = as_columns(verdicts.trials.X)
    others = [other for other in designs.others if other.name not in added]
    for place, name in enumerate([name for name in added if name in columns], start=len(others)):
        others.append(Quantity.of(frames.column_of(name, columns[name]), Role.VARIABLE, place))
    return replace(designs, others=others)


def _plain_designs(verdicts: Verdicts) -> Designs:
    specification, n_obj = verdicts.specification, verdicts.out["F"].shape[1]
    columns = list(verdicts.columns().items())
    n_variables = len(as_columns(verdicts.trials.X))
    variables, outputs = columns[:n_variables] if len(verdicts) else [], columns[n_variables + n_obj :]
    names = specification.objective_names
    names = names if names is not None and len(names) == n_obj else [""] * n_obj
    objectives = [
        Quantity.of(frames.column_of(name, values), Role.OBJECTIVE, place)
        for place, (name, values) in enumerate(zip(names, verdicts.out["F"].T, strict=True))
    ]
    others = [
        Quantity.of(frames.column_of(name, values), Role.VARIABLE, place)
        for place, (name, values) in enumerate(variables, start=n_obj)
    ]
    others += [Quantity.of_output(*pair, place) for place, pair in enumerate(outputs, n_obj + len(others))]
    inequalities = dict(zip(specification.output_names["G"], verdicts.out["G"].T, strict=True))
    rows = np.arange(len(verdicts))
    is_negated = verdicts.trials.table is None
    return Designs(
        verdicts.trials.origin, objectives, others, rows, verdicts.feasible, inequalities, negated=is_negated
    )


def _named_designs(verdicts: Verdicts) -> Designs:
    """In real units and natural signs, whatever F holds."""
    specification, trials = verdicts.specification, verdicts.trials
    measurements = trials.measurements
    measured = set().union(*measurements)
    columns = verdicts.columns()
    objectives, others = [], []
    for place, (name, values) in enumerate(columns.items()):
        if name in specification.declared:
            quantity = _variable(specification, name, list(trials.X), place)
            is_other = any(trials.X)  # F may come alone
        else:
            quantity = Quantity.of_output(name, values, place)
            is_other = name in measured and name not in specification.objectives
            if specification.conditions and name in specification.conditions.value_names:
                is_other = False  # a scenario's value says nothing of the design
            if specification.conditions and (name == RELIABILITY or name.startswith(GOVERNING)):
                quantity = replace(quantity, role=Role.CONDITION)
        if is_other:
            others.append(quantity)
        if goal := specification.objectives.get(name):
            as_stated: dict[str, Any] = {"maximized": goal.sign < 0, "log": goal.log, "stated_name": name}
            if isinstance(goal, Target):
                distances = verdicts.out["F"][:, specification.objective_names.index(name)]
                as_stated |= {"target": goal, "distances": distances}
            objectives.append(replace(quantity, role=Role.OBJECTIVE, bounds=None, **as_stated))
    objectives.sort(key=lambda objective: specification.objective_names.index(objective.name))

    inequalities = _inequalities(verdicts)
    for place, (text, (gaps, _)) in enumerate(inequalities.items(), start=len(columns)):
        others.append(Quantity.of(frames.column_of(SLACK_OF + text, 0.0 - gaps), Role.SLACK, place))
    return Designs(
        trials.origin,
        objectives,
        others,
        np.arange(len(trials)),
        verdicts.feasible,
        {text: relative_gaps for text, (_, relative_gaps) in inequalities.items()},
        rules=[constraint.text for constraint in (*specification.limits, *specification.known)],
        n_unknown_rules=max(verdicts.out["G"].shape[1] - specification.widths["G"], 0),
        verdicts=verdicts,
        blame=_blame(verdicts) if specification.has_scatter else None,
    )


def _as_in_table(designs: Designs, table: Table) -> Designs:
    """In the table's order and with its units. Its counters and remarks are no measurements."""

    def placed(quantity: Quantity) -> Quantity:
        if quantity.name not in table:
            return replace(quantity, place=len(table.columns) + quantity.place)
        column = table[quantity.name]
        is_label = quantity.role is Role.MEASUREMENT and likely_role(column) is Role.LABEL
        role = Role.LABEL if is_label else quantity.role
        return replace(quantity, role=role, unit=column.unit, place=table.columns.index(column))

    designs = designs.named()
    others = sorted(map(placed, designs.others), key=lambda quantity: quantity.place)
    place = len(table.columns) + len(others) + len(designs.objectives)
    others.append(Quantity.of(frames.column_of(FEASIBLE, designs.feasible.tolist()), Role.VERDICT, place))
    return replace(designs, objectives=list(map(placed, designs.objectives)), others=others)


def _variable(
    specification: NamedSpecification, name: str, X: Sequence[Mapping[str, Any]], place: int
) -> Quantity:
    """Its cell is empty where it does not apply."""
    variable = specification.declared[name]
    options = [False, True] if isinstance(variable, Binary) else getattr(variable, "options", None)
    if options is not None and not all(map(_is_number, options)):
        labels = [str(design[name]) if name in design else None for design in X]
        return _with_options(name, labels, list(map(str, options)), isinstance(variable, Ordinal), place)
    if options is None:
        scale = specification.variables.scales[specification.variables.names.index(name)]
        low, high, log = scale.low, scale.high, scale.log
    else:
        low, high, log = min(options), max(options), spans_decades(np.array(options, dtype=float))
    values = number_columns(X, [name])[name]
    bounds = (float(low), float(high)) if low < high else None
    is_choice = options is not None and not isinstance(variable, Ordinal)
    return Quantity(name, Role.VARIABLE, place, values, values, log=log, bounds=bounds, is_choice=is_choice)


def _with_options(name: str, labels: list[Any], options: list[str], is_ordered: bool, place: int) -> Quantity:
    """A journal may also hold options that the problem no longer has. They come last, and have no number."""
    is_ranked = is_ordered and len(options) > 1
    ranks = {option: rank for rank, option in enumerate(options)} if is_ranked else {}
    return Quantity(
        name,
        Role.VARIABLE,
        place,
        np.array(labels, dtype=object),
        np.array([ranks.get(label, np.nan) for label in labels], dtype=float),
        bounds=(0.0, len(options) - 1.0) if is_ranked else None,
        options=tuple(dict.fromkeys([*options, *(label for label in labels if label is not None)])),
    )


def _is_number(option: Any) -> bool:
    return isinstance(option, numbers.Real) and not isinstance(option, bool) and np.isfinite(float(option))


def _blame(verdicts: Verdicts) -> NDArray:
    unknown = np.zeros(len(verdicts.specification.conditions.scatter))
    return np.reshape([extras.get(BLAME, unknown) for extras in verdicts.trials.extras], (-1, len(unknown)))


def _inequalities(verdicts: Verdicts) -> dict[str, tuple[NDArray, NDArray]]:
    """The gaps of those that can be met by more or by less: in real units, and as shares of their size."""
    found: dict[str, tuple[NDArray, NDArray]] = {}
    specification = verdicts.specification
    rows = specification.rows_of(verdicts.trials.X, verdicts.trials.extras)
    has_worst_gaps = specification.conditions and verdicts.out["G"].shape[1] == specification.widths["G"]
    for k, constraint in enumerate((*specification.limits, *specification.known)):
        if constraint.is_equality or getattr(constraint, "sign", "") == "!=":
            continue
        gaps, sizes = specification.gaps(constraint, specification.numbers_in(rows, constraint.names), rows)
        has_none = np.array([row.keys().isdisjoint(constraint.names) for row in rows], dtype=bool)
        gaps = np.where(np.isnan(sizes) | has_none, np.nan, gaps)  # it does not apply there
        if has_worst_gaps and k < specification.widths["G"]:  # a row shows only one scenario's measurement
            gaps = np.where(np.isnan(gaps), np.nan, verdicts.out["G"][:, k] * constraint.unit)
        says_yes_or_no = (
            not isinstance(constraint, Comparison) and np.isin(gaps[~np.isnan(gaps)], (0, 1)).all()
        )
        if says_yes_or_no or np.isnan(gaps).all():
            continue
        text = constraint.text if constraint.text not in found else f"{constraint.text} ({len(found) + 1})"
        # Where the sides keep one sign, they may span decades, and only their ratio tells how close they are.
        keeps_sign = not (np.abs(gaps) >= sizes).any()
        found[text] = gaps, gaps / (sizes if keeps_sign else constraint.unit)
    return found
