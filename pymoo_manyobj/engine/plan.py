"""Which simulations a design gets, where a problem has scenarios or scatter.

The engine hands out, stores and counts *trials*, each a design in one condition. The strategy proposes and
ranks designs. A plan stands between the two.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernels.dominance import non_dominated
from ..kernels.keys import row_keys
from ..space.conditions import Conditions
from ..space.solutions import Solutions
from .run import Run


@dataclass
class Record:
    """The trials of one design so far."""

    codes: NDArray
    slot: int = 0  # its row in the strategy's proposal
    nominal: dict[int, Solutions] = field(default_factory=dict)  # by the number of the scenario
    others: list[Solutions] = field(default_factory=list)  # with scatter, or in no stated scenario

    @property
    def trials(self) -> list[Solutions]:
        return [*self.nominal.values(), *self.others]

    @property
    def is_broken(self) -> bool:
        """Whether a nominal simulation has shown that it cannot be returned."""
        return any(trial.cv[0] > 0 for trial in self.nominal.values())


class Plan:
    """Runs every design in every scenario. A subclass may choose among them, and see to the scatter."""

    leaves_room = True  # for new designs in the same generation as its further trials
    keeps_records = False  # of designs that have been in all scenarios

    def __init__(self, run: Run) -> None:
        self.run = run
        self.records: dict[int, Record] = {}  # by the design's key

    @property
    def specification(self) -> Any:
        return self.run.specification

    @property
    def conditions(self) -> Conditions:
        return self.specification.conditions

    @property
    def trials_per_design(self) -> int:
        return self.conditions.n_scenarios

    def first_trials(self, designs: NDArray) -> tuple[NDArray, NDArray]:
        """The trials that new designs get at once, and for each the row of its design."""
        rows = np.repeat(np.arange(len(designs)), self.conditions.n_scenarios)
        return self.conditions.in_scenarios(designs), rows

    def further_trials(self, n: int | None, room: float, busy: NDArray) -> NDArray:
        """Trials that come before any new design: about `n`, or a generation of them, and at most `room`.

        Those in `busy` are under way. Here, the further trials are the missing scenarios of the unfinished
        designs that can still win.
        """
        busy_designs = set(row_keys(self.conditions.designs_of(busy)).tolist())
        idle = {key: record for key, record in self.records.items() if key not in busy_designs}
        hopeful = _most_hopeful([record for record in idle.values() if self.missing(record).size])
        for key in [key for key, record in idle.items() if not any(record is each for each in hopeful)]:
            del self.records[key]
        trials = busy[:0]
        for record in hopeful[: self.run.algorithm.pop_size]:
            own = self.conditions.in_scenarios(record.codes[None], self.missing(record))
            if len(trials) + len(own) <= room:
                trials = np.vstack([trials, own])
        return trials

    def take(self, trials: Solutions, slots: NDArray) -> tuple[Solutions | None, NDArray]:
        """The designs that these trials complete, if any, and their slots."""
        conditions, completed = self.conditions, []
        designs, scenarios = conditions.designs_of(trials.X), conditions.scenarios_of(trials.X).tolist()
        is_nominal = ~conditions.is_scattered(trials.X)
        for row, key in enumerate(row_keys(designs).tolist()):
            record = self.records.get(key) or self.records.setdefault(key, Record(designs[row], slots[row]))
            trial, scenario = trials.take(np.array([row])), scenarios[row]
            if not is_nominal[row] or scenario < 0 or scenario in record.nominal:
                record.others.append(trial)
                continue
            record.nominal[scenario] = trial
            if len(record.nominal) == conditions.n_scenarios:
                completed.append(record if self.keeps_records else self.records.pop(key))
        return self.reduced(completed) if completed else None, np.array(
            [each.slot for each in completed], int
        )

    def reduced(self, records: list[Record]) -> Solutions:
        trials = [record.nominal[scenario] for record in records for scenario in sorted(record.nominal)]
        return self.specification.reduced(Solutions.joined(trials))

    def missing(self, record: Record) -> NDArray:
        """The scenarios in which a design has not been yet."""
        return np.array(
            [each for each in range(self.conditions.n_scenarios) if each not in record.nominal], int
        )

    def trials(self) -> list[Solutions]:
        """What a checkpoint keeps, and gives to `take` again."""
        trials = [trial for record in self.records.values() for trial in record.trials]
        return [Solutions.joined(trials)] if trials else []


def _most_hopeful(unfinished: list[Record]) -> list[Record]:
    """Those that break nothing so far, and that no other beats in its worst case so far."""
    sound = [record for record in unfinished if not record.is_broken and not record.trials[0].failed[0]]
    if not sound:
        return []
    worst = np.array([np.max([trial.F[0] for trial in record.trials], axis=0) for record in sound])
    return [sound[row] for row in non_dominated(np.nan_to_num(worst))]
