"""From what the strategy proposes to designs that may be evaluated: legal, repaired and new."""

import math

import numpy as np
from numpy.typing import NDArray

from .batch import Batch
from .duplicates import Duplicates
from .first_generation import FirstDesigns
from .run import Run

REPEAT = -1  # the tag of a design that the strategy wants evaluated once more, to measure noise


class Proposals:
    def __init__(self, run: Run, first: FirstDesigns, duplicates: Duplicates) -> None:
        self.run = run
        self.first = first
        self.duplicates = duplicates
        self.has_begun = False
        self.turn = 0  # the member that comes next, where they take turns
        self.n_trial_ids = 0

    def generation(self, is_started: bool, most: float, busy: NDArray) -> Batch:
        """A whole generation, cut to `most` trials. Those in `busy` have not been absorbed yet."""
        plan = self.run.algorithm._plan
        if plan is None:
            return self._generation_of_designs(is_started, most)
        has_first_say = not self.has_begun and (len(self.first.given) or self._baseline is not None)
        trials = self._batch_of(busy[:0]) if has_first_say else self._further(is_started, None, most, busy)
        n_affordable = (most - len(trials)) // plan.trials_per_design if most < math.inf else most
        if n_affordable and (plan.leaves_room or not trials):
            trials += self._in_conditions(self._generation_of_designs(is_started, n_affordable))
        self.has_begun = True
        return trials[: int(min(most, len(trials)))]

    def _generation_of_designs(self, is_started: bool, most: float) -> Batch:
        n_given, baseline = 0, None if self.has_begun else self._baseline
        if is_started:
            codes, slots = self._offspring()
        else:
            codes = self.first.generation(is_retry=self.has_begun)
            slots = np.arange(len(codes))
            n_given = 0 if self.has_begun else self.run.n_chosen
        most -= baseline is not None
        if most < len(slots):
            slots = slots[: math.ceil(most)]
        batch = self._ready(is_started, codes[: len(slots)], slots, None)
        if n_given:
            batch.is_given = batch.slots < n_given
        self.has_begun = True
        return batch if baseline is None else baseline + batch[batch.keys != baseline.keys[0]]

    def some(self, is_started: bool, n: int, pending: Batch, room: float, busy: NDArray) -> Batch:
        """About `n` trials to evaluate while `pending` are out, and the budget has `room` for so many."""
        strategy = self.run.algorithm
        if strategy._plan is None:
            return self._some_designs(is_started, n, pending)
        if further := self._further(is_started, n, room, busy):
            return further
        n_affordable = room // strategy._plan.trials_per_design if room < math.inf else room
        if n_affordable == 0:
            return pending[:0]
        out = self.duplicates.history.batch_of(strategy._plan.conditions.designs_of(busy))
        designs = self._some_designs(is_started, math.ceil(n / strategy._plan.trials_per_design), out)
        return (
            self._in_conditions(designs[: int(min(n_affordable, len(designs)))]) if designs else pending[:0]
        )

    def _some_designs(self, is_started: bool, n: int, pending: Batch) -> Batch:
        strategy = self.run.algorithm
        if self.duplicates.history.is_used_up:
            return pending[:0]
        if is_started:
            codes = strategy._propose_ahead(min(n, strategy.n_offsprings), pending.codes)
        else:
            codes = self.first.more(n)
        if codes is None:
            return pending[:0]
        slots = np.arange(max(len(codes), 1))  # a stock mating may have made none
        batch = self._ready(is_started, codes, slots, pending)
        if batch.tags.any():  # a mating sorts its children by kind, and the queue's end may never go out
            return batch[self.run.rng.permutation(len(batch))]
        return batch

    def new_trial_ids(self, n: int) -> NDArray:
        self.n_trial_ids += n
        return np.arange(self.n_trial_ids - n + 1, self.n_trial_ids + 1)

    @property
    def _baseline(self) -> Batch | None:
        """It is simulated exactly as given, unless the run has its result already."""
        baseline = self.run.specification.baseline
        if baseline is None or self.run.restriction is not None:
            return None
        history = self.duplicates.history
        batch = self._batch_of(self.run.variables.encode([baseline]))
        batch.is_given[:] = True
        return None if history.seen.has(batch.keys)[0] else batch

    def _further(self, is_started: bool, n: int | None, room: float, busy: NDArray) -> Batch:
        """Trials that the plan wants of its own accord. A swarm has no place for their results."""
        strategy = self.run.algorithm
        if is_started and not strategy._works_ahead:
            return self._batch_of(busy[:0])
        return self._batch_of(strategy._plan.further_trials(n, room, busy))

    def _in_conditions(self, designs: Batch) -> Batch:
        codes, rows = self.run.algorithm._plan.first_trials(designs.codes)
        trials = self._batch_of(codes)
        trials.slots, trials.tags = designs.slots[rows], designs.tags[rows]
        trials.is_given = designs.is_given[rows]
        return trials

    def _batch_of(self, codes: NDArray) -> Batch:
        batch = self.duplicates.history.batch_of(codes)
        batch.trial_ids = self.new_trial_ids(len(batch))
        return batch

    def _offspring(self) -> tuple[NDArray, NDArray]:
        """The proposal and its slots. There are more slots than designs if a stock mating fell short."""
        strategy = self.run.algorithm
        codes = strategy._propose()
        n, pop_size = strategy.n_offsprings, strategy.pop_size
        if len(codes) != pop_size or n == pop_size:
            return codes, np.arange(max(len(codes), n) if strategy._runs_on_own_operators() else len(codes))
        slots = (self.turn + np.arange(n)) % pop_size
        self.turn = (self.turn + n) % pop_size
        rounds = [codes] + [strategy._propose() for _ in range((n - 1) // pop_size)]
        return np.array(rounds)[np.arange(n) // pop_size, slots], slots

    def _ready(self, is_started: bool, codes: NDArray, slots: NDArray, pending: Batch | None) -> Batch:
        strategy = self.run.algorithm

        def redraw(rows: NDArray) -> NDArray | None:
            return strategy._propose_again(slots[rows]) if is_started else self.first.more(len(rows))

        tags = self._tags_of(is_started, slots)
        is_repeat = tags == REPEAT
        codes, keys, rows = self.duplicates.replaced(
            self.run.legal(codes), len(slots), redraw, is_repeat, pending
        )
        if rows is not None:
            slots = slots[rows]
            tags = self._tags_of(is_started, slots)  # a redrawn design has its own
        trial_ids = self.new_trial_ids(len(slots))
        # A repeat is no child of any kind.
        return Batch(codes, keys, slots, np.maximum(tags, 0), trial_ids, np.zeros(len(slots), dtype=bool))

    def _tags_of(self, is_started: bool, slots: NDArray) -> NDArray:
        tags = self.run.algorithm._tags_of(slots) if is_started else None
        return np.zeros(len(slots), dtype=np.int64) if tags is None else tags
