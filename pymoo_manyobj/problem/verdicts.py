"""What a problem makes of each row of its trials."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..space.codes import Variables
from ..space.solutions import Solutions
from ..tables.wording import short
from ..trials.tables import OF_THE_RUN
from ..trials.trials import Trials, objects

MOST_NAMED = 3  # rows of one status in an account


class Status(Enum):
    USED = "used"
    UNDER_WAY = "under way"
    INCOMPLETE = "incomplete"  # its measurements are used, and the missing ones are left out
    FAILED = "failed"
    OUTSIDE = "outside the bounds"  # or between two steps, or against a known constraint; it only teaches
    LEFT_OUT = "left out"  # it is no design of this problem, as with an option that is gone


UNEXPECTED = (Status.INCOMPLETE, Status.OUTSIDE, Status.LEFT_OUT)  # the user has not marked such a row


@dataclass(frozen=True, eq=False)
class Verdicts:
    """Trials with their outputs and the status of each. Every command that reads results starts from here."""

    specification: Any  # the `Specification` that has judged them
    trials: Trials  # with the designs as they are taken
    out: dict[str, NDArray]  # F, G and H
    violation: NDArray  # of the constraints on outputs; inf where it is not known
    excess: NDArray  # beyond the bounds, the steps and the known constraints
    failed: NDArray
    status: NDArray
    causes: Mapping[int, str]  # the column to blame, for the first rows of each unexpected status
    in_order: bool = False  # whether these are all the trials of a run, as they ended
    are_simulations: bool = (
        False  # under scenarios or scatter, where a result's rows are whole designs instead
    )

    def __len__(self) -> int:
        return len(self.trials)

    @property
    def cv(self) -> NDArray:
        return self.violation + self.excess

    @property
    def feasible(self) -> NDArray:
        return (self.status == Status.USED) & (self.cv == 0)

    @property
    def is_void(self) -> NDArray:
        """The rows whose numbers mean nothing: they hold a penalty, or the user has ruled them out."""
        return self.failed & np.isfinite(self.out["F"]).all(axis=1) & (self._gaps < np.inf).all(axis=1)

    @property
    def has_result(self) -> NDArray:
        """The rows that a search learns from. One that is under way may have some measurements already."""
        is_open = (self.status == Status.UNDER_WAY) & ~self.specification.has_any_result(self.trials)
        return ~is_open & (self.status != Status.LEFT_OUT)

    @property
    def is_open(self) -> NDArray:
        """The designs that have no result at all."""
        return ~self.has_result & (self.status != Status.LEFT_OUT)

    @property
    def _gaps(self) -> NDArray:
        return np.hstack([self.out["G"], self.out["H"]])

    def solutions(self, variables: Variables, cv: NDArray | None = None) -> Solutions:
        """The rows that have a result, as a search takes them."""
        rows = np.flatnonzero(self.has_result)
        zeros = np.zeros(len(rows), dtype=np.int64)
        return Solutions(
            X=variables.encode(self.trials.X[rows], self.trials.origin),
            F=np.ascontiguousarray(self.out["F"][rows]),
            GH=self._gaps[rows],
            cv=(self.cv if cv is None else cv)[rows],
            born=zeros,
            tag=zeros,
            extras=objects(self.trials.extras)[rows],
        )

    def columns(self, **verdicts: Any) -> dict[str, Any]:
        """The variables and the outputs by name, and then these `verdicts` under names that are free."""
        columns = self.specification.columns(self.trials, self.out)
        return columns | {
            name + OF_THE_RUN if name in columns else name: each for name, each in verdicts.items()
        }

    @property
    def account(self) -> str:
        """Such as "30 rows: 26 used, 2 under way, 1 failed, 1 outside the bounds (line 9, heat)"."""
        parts = []
        for status in Status:
            rows = np.flatnonzero(self.status == status).tolist()
            if rows or status is Status.USED:
                parts.append(
                    f"{len(rows):,} {status.value}{self._named(rows) if status in UNEXPECTED else ''}"
                )
        return f"{len(self):,} {'row' if len(self) == 1 else 'rows'}: {', '.join(parts)}"

    @property
    def notes(self) -> list[str]:
        """What was left out or changed."""
        rows = np.flatnonzero(np.any([self.status == status for status in UNEXPECTED], axis=0))
        if self.specification.baseline is not None:  # which may lie outside
            rows = rows[
                [
                    self.status[row] != Status.OUTSIDE
                    or not self.specification.is_baseline(self.trials.X[row])
                    for row in rows
                ]
            ]
        has_unexpected = len(rows) > 0
        return [*self.trials.notes, *([self.account] if has_unexpected else [])]

    def warn(self) -> None:
        for note in self.notes:
            warnings.warn(f"in {self.trials.origin}: {note}", stacklevel=3)

    def _named(self, rows: list[int]) -> str:
        named = [f"{self.trials.where(row)}, {short(self.causes[row], 60)}" for row in rows[:MOST_NAMED]]
        return f" ({'; '.join(named)}{'; …' if len(rows) > MOST_NAMED else ''})"
