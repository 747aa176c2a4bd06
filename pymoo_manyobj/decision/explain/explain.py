"""`explain`, for the questions that follow a run."""

import re
import sys
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...tables import Dialect
from ...tables.wording import listed
from ..designs import Designs, Quantity, Role, designs_of, maximizing
from ..designs.picking import maximized_positions
from ..designs.sources import as_problem
from ..designs.tabular import is_counter_name
from .explanation import Explanation
from .inputs import MOST_LEVELS, count_values

LEAST_REPEATS = 3  # of a text, on average
REMARK = re.compile(
    r"^(?:status|state|mark|error|notes?|remarks?|comments?|date|time)$|^scenario of ", re.IGNORECASE
)


def explain(
    source: Any,
    problem: Any = None,
    *,
    objectives: Sequence[str | int] | None = None,
    maximize: Sequence[str | int] | None = None,
) -> Explanation:
    """Say which variables matter, which objectives conflict, what holds the front back, and whether to go on.

    It spends no evaluation, and gives the same answer each time.

    Parameters
    ----------
    source
        A journal or its path, which tells the most; what `minimize` returns; a pair `(X, F)`; or a table:
        a data frame, a dict of columns, or the path of a CSV or .xlsx file.
    problem
        The problem that the designs belong to, or the path of its TOML file. It names a table's columns, and
        gives the variables' bounds. A `DesignProblem` also judges every row by its own objectives and
        constraints. A result brings its problem, and so does the journal of a `DesignProblem`, but for the
        constraints that are functions.
    objectives
        Which columns of a table are objectives, by name or by position from 0. Without a problem, the other
        columns of numbers are the variables, apart from counters and constraints with names such as id or g1.
    maximize
        The objectives for which higher is better, as in `explore`. A `DesignProblem` says so itself.

    Returns
    -------
    Explanation
        It prints as a few sentences, and has these attributes.

        - `importance`: a data frame with a row for each output and a column for each variable. It holds
          total-effect Sobol indices of a Gaussian process, with the variables drawn evenly and independently
          over the values that were tried. A row is NaN where the model's R² is below 0.5 + 4/n, with n
          designs. A model takes at most 100 variables and 1,000 well-spread designs. At most 50 outputs
          get one. A variable has a share only if a model without it predicts left-out designs worse.
        - `fit`: each output's cross-validated R², by name.
        - `essential`: a dict from each objective of a smallest set that keeps the trade-offs to the list of
          those that it stands for.
        - `binding`: a dict from each inequality that binds, by its text or as g1, g2 and so on, to the share
          of the front on which it does.
        - `at_bounds`: a dict from each variable that sits at a bound on most of the front to that bound's
          `side` and `value`, and that `share`.
        - `progress`: for a journal, `evaluations`, `hypervolume`, and the share that the `last_quarter`
          added. Otherwise it is None.
        - `relaxations`: if nothing is feasible, a dict from a constraint's text to the limit at which an
          evaluated design would meet it and all others.
        - `baseline`: `n_better` counts the designs that beat the problem's baseline in everything, `values`
          has its objectives, and `gains` says by how much each can improve with no other getting worse.
        - `governing`: for each objective and limit, the share of the front that each scenario governs.
        - `tolerances`: the share of the failing parts that each scattered name accounts for.
    """
    return Explanation(designs_to_explain(source, problem, objectives, maximize), sys.stderr.isatty())


def designs_to_explain(
    source: Any, problem: Any, objectives: Any, maximize: Any, dialect: Dialect | None = None
) -> Designs:
    problem = as_problem(problem)
    designs = designs_of(source, objectives=objectives, dialect=dialect, problem=problem, everything=True)
    for note in designs.notes:
        warnings.warn(f"in {designs.origin}: {note}", stacklevel=3)
    others = [replace(each, name=each.name or f"column {each.place + 1}") for each in designs.others]
    designs = replace(designs, others=others).named()
    designs = maximizing(designs, maximized_positions(designs, maximize))
    if len(designs) == 0:
        raise ValueError(f"{designs.origin} has no designs to explain")
    if problem is None and not designs.stated:
        designs = replace(designs, others=[_as_variable(each) for each in designs.others])
    unused = [label.name for label in designs.with_role(Role.LABEL) if label.name]
    if unused and problem is None:
        return designs.noting(f"these columns are not taken as variables: {listed(unused)}")
    return designs


def _as_variable(column: Quantity) -> Quantity:
    """A column with a few texts that each come often is a choice. Names and remarks seldom repeat."""
    if (
        column.role is not Role.LABEL
        or column.is_numeric
        or is_counter_name(column.name)
        or REMARK.search(column.name)
    ):
        return column
    n_filled = sum(cell is not None for cell in column.cells)
    is_choice = 1 < count_values(column) <= min(MOST_LEVELS, n_filled / LEAST_REPEATS)
    return replace(column, role=Role.VARIABLE) if is_choice and n_filled > len(column.cells) / 2 else column
