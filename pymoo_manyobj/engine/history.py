"""What a run has evaluated: all of it in the journal if there is one, and else enough to avoid repeats."""

import contextlib
import time
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernels.keys import empty_table, is_first_of_its_kind, look_up, row_keys
from ..space.point_keys import point_keys
from ..space.solutions import Solutions
from ..storage.inspection.watch import ProblemWatch
from ..storage.journal.entries import entries_of
from ..storage.journal.recorder import Recorder
from .batch import Batch
from .matching import falls_on_any, rounds_to_any
from .run import Run

MOST_DISCRETE = 1_000_000  # designs that are remembered: about 25 MB
MOST_REAL = 100_000  # a real design comes again only as the copy of a recent one
MOST_ON_GRID = 2000  # told designs that are remembered for their rounding
MOST_LISTED = 100_000  # a space of up to this many designs can be searched to its end
MOST_LISTED_NUMBERS = 2_000_000  # designs × variables that are kept for its exact front: 16 MB
LEAST_ROOM = 1000  # keys, so that a table is seldom built again


class History:
    def __init__(self, run: Run, watch: ProblemWatch, recorder: Recorder | None) -> None:
        self.run = run
        self.watch = watch
        self.recorder = recorder
        self.has_row_keys = run.variables.numeric  # the faster kind
        self.seen = SeenKeys(MOST_DISCRETE if run.variables.discrete else MOST_REAL)  # of designs
        self.told = SeenKeys(MOST_REAL)  # of designs together with their outputs
        self.everything: list[Solutions] | None = []  # while the space may yet be used up
        self.is_used_up = False
        self.rounded_designs: NDArray | None = None  # of earlier results, until the first new one comes
        self.grid_rows: NDArray | None = None  # the designs that the user has rounded before telling them
        self._has_been_told = False  # the first results show what an evaluation does to the problem

    # In memory

    def keys_of(self, codes: NDArray) -> NDArray:
        return row_keys(codes) if self.has_row_keys else point_keys(codes)

    def batch_of(self, codes: NDArray) -> Batch:
        """Designs that the strategy has not proposed."""
        slots, tags, trial_ids = np.zeros((3, len(codes)), dtype=np.int64)
        return Batch(codes, self.keys_of(codes), slots, tags, trial_ids, np.zeros(len(codes), dtype=bool))

    def note(self, told: Solutions, asked: Batch) -> None:
        """Neither design is proposed again. They differ where the problem or the user has moved one."""
        self.seen.add(asked.keys)
        if self.run.conditions is not None:
            self.seen.add(np.unique(self.keys_of(self.run.conditions.designs_of(told.X))))
        if told.X is not asked.codes:
            keys = self.keys_of(told.X)
            self.seen.add(keys[keys != asked.keys])
        if self.recorder is not None:
            self.told.add(evaluation_keys(told))
        self.rounded_designs = None

    def has_been_told(self, told: Solutions, members: Solutions | None) -> NDArray:
        """Which rows are an evaluation that the run has, or repeat a row above them."""
        keys = evaluation_keys(told)
        is_known = self.told.has(keys) | ~is_first_of_its_kind(keys)
        return is_known if members is None else is_known | np.isin(keys, evaluation_keys(members))

    def note_rounded(self, codes: NDArray) -> None:
        if self._may_be_rounded and self.run.variables.real.any():
            others = [] if self.rounded_designs is None else [self.rounded_designs]
            self.rounded_designs = np.concatenate([*others, codes])

    def rounds_to_earlier(self, codes: NDArray) -> NDArray:
        """A script that keeps a rounded table must not be offered its rows again with more digits."""
        is_repeat = np.zeros(len(codes), dtype=bool)
        if self.rounded_designs is not None:
            is_repeat |= rounds_to_any(codes, self.rounded_designs, self.run.variables)
        if self.grid_rows is not None:
            is_repeat |= falls_on_any(codes, self.grid_rows, self.run.variables)
        return is_repeat

    @property
    def _may_be_rounded(self) -> bool:
        """A design that is simulated in several conditions comes again anyway."""
        return self.run.variables.numeric and self.run.conditions is None

    @property
    def is_rounded(self) -> bool:
        return self.rounded_designs is not None or self.grid_rows is not None

    def note_grid(self, told: NDArray, asked: NDArray) -> None:
        """From the first design that comes back changed, the told ones show the user's grid, if any."""
        if self._may_be_rounded and (self.grid_rows is not None or (told != asked).any()):
            rows = told if self.grid_rows is None else np.concatenate([self.grid_rows, told])
            self.grid_rows = rows[-MOST_ON_GRID:]

    def keep(self, screened: Solutions) -> None:
        """Keep every result of a space that may be used up, and notice when it is."""
        if self.everything is None:
            return
        variables = self.run.variables
        if self.run.algorithm.eliminate_duplicates is False or not self._may_be_used_up(screened.X[0]):
            self.everything = None
            return
        self.everything.append(screened)
        if self.seen.n_added >= variables.size and not self.is_used_up:
            # The count alone does not tell, since given designs may lie outside the space.
            whole_space = variables.numbered(np.arange(int(variables.size)))
            self.is_used_up = bool(self.seen.has(self.keys_of(whole_space)).all())

    def exact_front(self) -> Solutions | None:
        """The front of all designs, once there are no others."""
        if not (self.is_used_up and self.everything):
            return None
        return Solutions.joined(self.everything).optimum()

    def _may_be_used_up(self, design: Any) -> bool:
        algorithm, variables = self.run.algorithm, self.run.variables
        is_narrowed = variables.discrete and (
            algorithm._runs_on_own_operators() or algorithm.repair is not None
        )
        if variables.size > MOST_LISTED and not is_narrowed:
            return False
        n_variables = len(design) if isinstance(design, np.ndarray | dict) else 1
        n_kept = self.seen.n_added
        return n_kept <= MOST_LISTED and n_kept * n_variables <= MOST_LISTED_NUMBERS

    # On disk

    def open_journal(self) -> Recorder | None:
        """The journal that the algorithm names now, since the user may change it or take it away."""
        algorithm = self.run.algorithm
        if self.recorder is not None and self.recorder.name != algorithm.journal:
            self.close_journal()
            self.recorder = None
        if algorithm.journal is None:
            return None
        self.recorder = self.recorder or Recorder(algorithm.journal)
        if not self.recorder.is_open:
            self.recorder.open(algorithm.problem, algorithm.seed)
            self.recorder.ignore_attributes(self.watch.volatile)
        return self.recorder

    def store_told(self, told: Solutions, asked: NDArray) -> None:
        """The user's own code has run since these were asked for, and may have changed the problem."""
        self.open_journal()
        is_first, self._has_been_told = not self._has_been_told, True
        changed = self.watch.learn(self.run.algorithm.problem, thoroughly=is_first)
        if changed and not is_first:
            warnings.warn(
                f"the problem's {changed[0]} has changed while designs were out. If that changes results, "
                "start a new run. If not, begin the attribute's name with an underscore",
                stacklevel=5,
            )
        elif self.recorder is not None:
            self.recorder.ignore_attributes(changed)
        self.store(told, asked)
        if self.recorder is None:
            self.told.add(evaluation_keys(told))

    def store(self, evaluated: Solutions, asked: NDArray) -> None:
        """Row i of `evaluated` answers row i of `asked`."""
        if self.recorder is not None:
            run = self.run
            seconds = time.time() - run.algorithm.start_time
            entries = entries_of(run.trial_variables, evaluated, asked, run.problem.n_ieq_constr, seconds)
            self.note_stored(self.recorder.write(entries))

    def note_stored(self, ids: Iterable[int]) -> None:
        if self.recorder is not None:
            # A run that is killed never closes its journal, so a count of calls must be excused at once.
            is_first = not self.recorder.has_stored
            self.recorder.note_stored(ids)
            self.recorder.ignore_attributes(self.watch.learn(self.run.algorithm.problem, thoroughly=is_first))

    def close_journal(self, converged: Any = None) -> None:
        """`converged` describes the termination whose tolerances have ended the run, if they have."""
        recorder, algorithm = self.recorder, self.run.algorithm
        if recorder is None or not recorder.is_open:
            return
        # The evaluations are safe by now, so a file that is gone must not cost the run its result.
        with contextlib.closing(recorder), contextlib.suppress(OSError):
            recorder.ignore_attributes(self.watch.learn(algorithm.problem, thoroughly=True))
            if recorder.has_stored:
                recorder.note_end(time.time() - algorithm.start_time, converged)


def evaluation_keys(solutions: Solutions) -> NDArray:
    """The same for rows with the same design and the same outputs."""
    outputs = np.hstack([solutions.F, solutions.GH])
    outputs = np.where(np.isnan(outputs), np.nan, outputs)  # NaN has many bit patterns
    return point_keys(np.column_stack([point_keys(solutions.X), point_keys(outputs)]))


class SeenKeys:
    """When it holds more than `most` keys, it forgets the older half.

    `save_history` copies it in every generation. So copies share the arrays in which the keys came, and
    each builds its own table of them only when it is asked something.
    """

    def __init__(self, most: int, keys: NDArray | None = None) -> None:
        self.most = most
        self._arrays = [np.empty(0, dtype=np.uint64) if keys is None else keys]
        self.n_added = len(self._arrays[0])  # repeats too
        self._table: NDArray | None = None

    def __deepcopy__(self, memo: dict[int, Any]) -> "SeenKeys":
        clone = SeenKeys(self.most)
        clone._arrays = list(self._arrays)
        clone.n_added = self.n_added
        return clone

    def as_array(self) -> NDArray:
        return np.concatenate(self._arrays)

    def add(self, keys: NDArray) -> None:
        if self.n_added > self.most:
            self.n_added = self.most // 2
            self._arrays = [self.as_array()[-self.n_added :].copy()]
            self._table = None
        self._arrays.append(keys)
        self.n_added += len(keys)
        if self._table is not None and 2 * self.n_added < len(self._table):
            look_up(self._table, keys, inserts=True)
        else:
            self._table = None

    def has(self, keys: NDArray) -> NDArray:
        return look_up(self.table, keys)

    @property
    def table(self) -> NDArray:
        if self._table is None:
            self._table = empty_table(max(self.n_added, LEAST_ROOM))
            look_up(self._table, self.as_array(), inserts=True)
        return self._table
