"""Keeping a run from paying twice for one design."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.duplicate import DuplicateElimination, NoDuplicateElimination
from pymoo.core.sampling import Sampling

from ..kernels.keys import is_first_of_its_kind, made_new
from ..space.solutions import Solutions
from ..space.steps import nudged
from .batch import Batch
from .first_generation import sample
from .history import MOST_LISTED, History
from .run import Run

N_REDRAWS = 2  # then a nudge is the cheaper way to a new design
N_OWN_REDRAWS = 100  # the user's operators are the only way, so they get as many tries as in pymoo
N_NUDGES = 8
PORTION = 1000  # designs that are drawn at a time from the whole space
N_PORTIONS = 20  # these miss the last of a thousand designs once in 500 million runs

Redraw = Callable[[NDArray], NDArray | None]


class Duplicates:
    """Replaces the designs of a proposal that the run has met before, and notices when none is left."""

    def __init__(self, run: Run, history: History) -> None:
        self.run = run
        self.history = history
        setting = run.algorithm.eliminate_duplicates
        self.setting = False if isinstance(setting, NoDuplicateElimination) else setting
        self.own_rule: Any = self.setting if isinstance(self.setting, DuplicateElimination) else None
        self.may_invent = run.algorithm._may_be_nudged()

    def replaced(
        self, codes: NDArray, n: int, redraw: Redraw, is_repeat: NDArray, pending: Batch | None
    ) -> tuple[NDArray, NDArray, NDArray | None]:
        """New designs for the `n` rows of a proposal that starts as `codes`, as far as any are left.

        Also returns their keys, and the row of each, or None if each row has one. `redraw` gives other
        designs for some rows, or None. `is_repeat` marks the rows that are repeats on purpose.
        """
        if self.setting is False:
            return codes, self.history.keys_of(codes), None if len(codes) == n else np.arange(len(codes))
        if len(codes) == n and not pending and self._is_any_step_legal():
            run, seen = self.run, self.history.seen
            if made := made_new(codes, seen.table, is_repeat, run.xl, run.xu, seed=seen.n_added):
                return *made, None
        keys = self.history.keys_of(codes)
        selection = _Selection(self, n, pending)
        selection.offer(codes, np.arange(len(codes)), keys)
        if self.run.may_repeat:
            rows = selection.open_rows[selection.open_rows < len(codes)]
            rows = rows[is_repeat[rows]]
            selection.take(codes[rows], keys[rows], rows)
        self._redraw(selection, redraw)
        if self.may_invent:
            self._nudge(selection, codes)
        if selection.is_short:
            self._draw_from_anywhere(selection)
        if selection.is_short and self.history.is_rounded:
            self.history.rounded_designs = self.history.grid_rows = (
                None  # a full grid of them has left no design
            )
            self._draw_from_anywhere(selection)
        if selection.is_short and self.own_rule is None and pending is None:
            self.history.is_used_up = True
        return selection.in_order(like=(codes, keys))

    def distinct(self, solutions: Solutions) -> Solutions:
        """Without the rows that the user's own rule takes for duplicates of others."""
        if self.own_rule is None:
            return solutions
        _, kept, _ = self.own_rule.do(self.run.population(solutions), return_indices=True)
        return solutions.take(np.array(kept))

    def _is_any_step_legal(self) -> bool:
        """Then one compiled loop does the work, as a cheap generation takes a third of a millisecond."""
        history, variables = self.history, self.run.variables
        is_free = self.may_invent and self.run.algorithm.repair is None and variables.is_box
        return is_free and self.setting is None and history.has_row_keys and not history.is_rounded

    def _redraw(self, selection: "_Selection", redraw: Redraw) -> None:
        if self.may_invent and self.run.may_repeat:  # one nudge makes a real design new, and costs less
            return
        for _ in range(N_REDRAWS if self.may_invent else N_OWN_REDRAWS):
            others = redraw(selection.open_rows) if selection.is_short else None
            if others is None or len(others) == 0:
                return
            selection.offer(self.run.legal(others), selection.open_rows)

    def _nudge(self, selection: "_Selection", codes: NDArray) -> None:
        """Try the neighbours of the designs that were turned down, each time a step farther off."""
        run = self.run
        for n_steps in range(1, N_NUDGES + 1):
            rows = selection.open_rows[selection.open_rows < len(codes)]
            if len(rows) == 0:
                return
            neighbours = nudged(run.variables, run.rng, codes[rows], n_steps)
            selection.offer(run.legal(neighbours), rows)

    def _draw_from_anywhere(self, selection: "_Selection") -> None:
        size = PORTION if self.own_rule is None else len(selection.open_rows)  # users' rules are slow
        for portion in self._portions(size):
            selection.offer(self.run.legal(portion))
            if not selection.is_short:
                return

    def _portions(self, size: int) -> Iterator[NDArray]:
        """Every design of a small space in random order, or else a large sample."""
        run = self.run
        variables, sampling = run.variables, run.algorithm.sampling
        if self.may_invent and variables.size <= MOST_LISTED and self.own_rule is None:
            numbers = run.rng.permutation(int(variables.size))
            for start in range(0, len(numbers), size):
                yield variables.numbered(numbers[start : start + size])
            return
        for _ in range(N_PORTIONS):
            if self.may_invent:
                yield variables.sample(run.rng, size)
            elif isinstance(sampling, Sampling):
                yield sample(run, sampling, size)


class _Selection:
    """The `n` rows of a batch, which takes only designs that the run has not met."""

    def __init__(self, duplicates: Duplicates, n: int, pending: Batch | None) -> None:
        self._duplicates = duplicates
        self._history = duplicates.history
        self._pending = pending
        self._keys = pending.keys if pending else np.empty(0, dtype=np.uint64)
        self._parts: list[tuple[NDArray, NDArray, NDArray]] = []  # codes, keys and rows
        self._is_open = np.ones(n, dtype=bool)
        self.open_rows = np.arange(n)

    @property
    def is_short(self) -> bool:
        return len(self.open_rows) > 0

    def offer(self, codes: NDArray, rows: NDArray | None = None, keys: NDArray | None = None) -> None:
        """Take the new ones among the designs, each for its entry of `rows`, or else for any open row."""
        keys = self._history.keys_of(codes) if keys is None else keys
        new = self._new_among(codes, keys)[: len(self.open_rows)]
        self.take(codes[new], keys[new], self.open_rows[: len(new)] if rows is None else rows[new])

    def take(self, codes: NDArray, keys: NDArray, rows: NDArray) -> None:
        if len(rows):
            self._keys = np.concatenate([self._keys, keys])
            self._parts.append((codes, keys, rows))
            self._is_open[rows] = False
            self.open_rows = np.flatnonzero(self._is_open)

    def in_order(self, like: tuple[NDArray, NDArray]) -> tuple[NDArray, NDArray, NDArray]:
        if not self._parts:
            return like[0][:0], like[1][:0], np.arange(0)
        codes, keys, rows = (np.concatenate(field) for field in zip(*self._parts, strict=True))
        order = np.argsort(rows)
        return codes[order], keys[order], rows[order]

    def _new_among(self, codes: NDArray, keys: NDArray) -> NDArray:
        is_first = is_first_of_its_kind(np.concatenate([self._keys, keys]))[len(self._keys) :]
        new = np.flatnonzero(is_first & ~self._history.seen.has(keys))
        new = new[~self._history.rounds_to_earlier(codes[new])] if len(new) else new
        own_rule, run = self._duplicates.own_rule, self._duplicates.run
        if own_rule is None or len(new) == 0:
            return new
        taken = [codes for codes, _, _ in self._parts] + ([self._pending.codes] if self._pending else [])
        others = [run.unevaluated(designs) for designs in taken]
        if run.algorithm.is_initialized:
            others.append(run.algorithm.pop)
        _, kept, _ = own_rule.do(run.unevaluated(codes[new]), *others, return_indices=True)
        return new[np.array(kept, dtype=np.int64)]
