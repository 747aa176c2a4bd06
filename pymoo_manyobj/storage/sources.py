"""The one way from anything that holds results to the verdict on each of its rows."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.population import Population

from ..problem.specification import Specification, specification_of
from ..problem.verdicts import Verdicts
from ..tables import Dialect
from ..tables.frames import is_frame
from ..trials.measurements import BOOKKEEPING
from ..trials.populations import own_outputs, population_trials, size_of
from ..trials.tables import NUMBERED_VARIABLE, table_trials
from ..trials.trials import Trials, objects
from .journal.file import is_database
from .journal.reading import Journal, open_journal, specification_in


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def is_journal(source: Any) -> bool:
    return isinstance(source, Journal) or (is_path(source) and is_database(source))


def judged(source: Any, problem: Any = None, dialect: Dialect | None = None, origin: str = "") -> Verdicts:
    """By `problem` or, without one, by the problem that a journal keeps. `origin` names it in messages."""
    if problem is None:
        own, stored = _opened(source)
        return replace(
            own.judge(replace(stored, origin=origin or stored.origin), are_own=True), in_order=True
        )
    specification = specification_of(problem)
    trials = trials_in(source, specification, dialect)
    if trials is None:
        raise TypeError(
            f"results must be a data frame with named columns, a file or a journal, not {source!r}"
        )
    trials = replace(trials, origin=origin or trials.origin)
    return replace(specification.judge(trials), in_order=is_journal(source))


def judged_population(
    pop: Any, own_problem: Any, problem: Any = None, origin: str = "the result"
) -> Verdicts:
    """What a run of `own_problem` has kept, or None for nothing. Another `problem` judges it anew."""
    individuals = [] if pop is None else list(pop)
    if own_problem is None:
        own = Specification(
            {key: max((size_of(each.get(key)) for each in individuals), default=0) for key in "FGH"}
        )
    else:
        own = specification_of(own_problem)
    trials = _population_trials(individuals, own, origin)
    if not individuals:
        trials = replace(trials, X=np.empty((0, max(getattr(own_problem, "n_var", 0), 0))))
    trials = replace(trials, extras=[own_outputs(individual) for individual in individuals])
    is_own = problem is None or problem is own_problem or _states_the_same(problem, own)
    if is_own:  # its rows are whole designs, and no single simulations
        return own.judge(trials, are_own=True, variables=own.variables if own.is_named else None)
    specification = specification_of(problem)
    if own.conditions or specification.conditions:
        raise ValueError(
            "under scenarios or scatter, only single simulations can be judged by another problem: "
            "give the journal"
        )
    return specification.judge(_for_another(trials, own, specification))


def trials_in(source: Any, specification: Specification, dialect: Dialect | None = None) -> Trials | None:
    """None for a source that holds only points, such as an array."""
    if is_journal(source):
        own, trials = _opened(source)
        return _for_another(trials, own, specification)
    if isinstance(source, Population):
        return _population_trials(source, specification, "the population")
    if isinstance(source, list) and source and _are_records(source, specification):
        names = dict.fromkeys(name for row in source for name in row)
        source = {name: [row.get(name) for row in source] for name in names}
    elif not (is_path(source) or is_dict_of_columns(source) or _has_names(source, specification)):
        return None
    schema = specification.schema
    return table_trials(schema.read(source, dialect), schema)


def is_dict_of_columns(source: Any) -> bool:
    return isinstance(source, Mapping) and bool(source) and all(map(is_column, source.values()))


def is_column(values: Any) -> bool:
    """Whether these are single values in a row."""
    if is_path(values) or isinstance(values, Mapping | Population) or not hasattr(values, "__iter__"):
        return False
    return getattr(values, "ndim", 1) == 1 and all(value is None or np.isscalar(value) for value in values)


def _opened(journal: Any) -> tuple[Specification, Trials]:
    if isinstance(journal, Journal):
        return journal.specification(), journal.trials()
    header, trials = open_journal(journal)
    return specification_in(header), trials


def _population_trials(pop: Sequence[Any], specification: Specification, origin: str) -> Trials:
    """pymoo's operators give a value to every variable, but the simulator got only those that apply."""
    trials = population_trials(pop, specification.widths, origin)
    variables: Any = specification.variables if specification.is_named else None
    if variables is None or not variables.conditions:
        return trials
    designs = [{name: x[name] for name in x if name not in variables.idle_in(x)} for x in trials.X]
    return replace(trials, X=objects(designs))


def _for_another(trials: Trials, own: Specification, other: Specification) -> Trials:
    """The trials of one problem as another reads them. Unless they fit as they are, they go by name."""
    if own.is_named and other.is_named:
        return trials
    has_same_outputs = own.output_names == other.output_names and not (own.is_named or other.is_named)
    if has_same_outputs and (len(trials) == 0 or other.takes(trials.X[0])):
        return trials
    verdicts = own.judge(trials, are_own=True)
    columns = verdicts.columns(failed=verdicts.failed, error=objects(trials.errors))
    table = other.schema.read({name: columns[name] for name in columns if name not in BOOKKEEPING}, None)
    return table_trials(replace(table, origin=trials.origin), other.schema)


def _has_names(source: Any, specification: Specification) -> bool:
    """A frame with a column for each entry of a vector is read by position, unless it numbers them."""
    if not is_frame(source):
        return False
    is_numbered = all(NUMBERED_VARIABLE.fullmatch(str(name)) for name in source.columns)
    starts_at_zero = "x0" in [str(name).casefold() for name in source.columns]
    return (is_numbered and not starts_at_zero) or not specification.takes(np.zeros(len(source.columns)))


def _are_records(rows: list[Any], specification: Specification) -> bool:
    """Whether these are dicts that hold measurements beside the designs."""
    if not (specification.is_named and all(isinstance(row, Mapping) for row in rows)):
        return False
    return any(not row.keys() <= set(specification.trial_variables.names) for row in rows)


def _states_the_same(problem: Any, own: Specification) -> bool:
    other = specification_of(problem)
    return bool(own.conditions) and other.widths == own.widths and other.statement() == own.statement()
