"""Going on from a journal, whose rows take the same way through the engine as new results.

With the same seed and settings, the strategy proposes what it proposed then, and so comes to the very state
that it was in. From the first proposal that the journal lacks, it is told the other rows as they are.
"""

import itertools
import time
import warnings
from typing import Any

import numpy as np
from pymoo.termination.default import DefaultTermination

from ..kernels.keys import is_first_of_its_kind
from ..problem.verdicts import Verdicts
from ..space.point_keys import point_keys
from ..space.solutions import Solutions
from ..storage.inspection.fingerprint import Fingerprint, fingerprint
from ..storage.journal.entries import asked_codes, check_storable, entries_of, solutions_of
from ..storage.journal.recorder import Recorder
from .batch import Batch
from .engine import Engine
from .history import evaluation_keys
from .matching import NO_ROW


class Replay:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.is_going = False  # a callback may ask `has_next` meanwhile
        self.has_ended_the_run = False
        self._tolerances: tuple[Any, Fingerprint] | None = None  # pymoo's default termination, as it began

    def take_earlier(self, given: Solutions | None, verdicts: Verdicts | None) -> None:
        """Begin with the earlier results in the journal, and with those `given`, which go into it."""
        engine, recorder = self.engine, self.engine.history.recorder
        parts = [] if given is None else [given.where(is_first_of_its_kind(evaluation_keys(given)))]
        if recorder is not None:
            if verdicts is not None and parts:
                self._withdraw_corrected(recorder, parts[0], verdicts.trials.origin)
            parts = self._with_stored(recorder, parts)
            engine.budget.n_told += recorder.n_paid_but_unusable
            engine.budget.show_count()
        if not any(parts):
            return
        earlier = Solutions.joined(parts)
        engine.take_in_earlier(earlier)
        reseed(engine.run.rng, len(earlier))

    def _withdraw_corrected(self, recorder: Recorder, given: Solutions, origin: str) -> None:
        """A stored earlier result gives way to a new row with the same design or the same outputs."""
        ids = np.array([each for each, entry in recorder.unused.items() if entry.seconds is None])
        if len(ids) == 0:
            return
        stored = solutions_of([recorder.unused[each] for each in ids], self.engine.reader)
        stored_keys, given_keys = (
            point_keys(np.column_stack([evaluation_keys(each), each.failed])) for each in (stored, given)
        )
        is_gone, is_new = ~np.isin(stored_keys, given_keys), ~np.isin(given_keys, stored_keys)
        has_successor = np.isin(point_keys(stored.X), point_keys(given.X[is_new]))
        has_successor |= np.isin(point_keys(stored.F), point_keys(given.F[is_new])) & ~stored.failed
        is_corrected = is_gone & has_successor
        is_same_table = not is_gone.all() or is_corrected.all()  # another table may hold replicates
        if is_corrected.any() and is_same_table:
            design = self.engine.run.trial_variables.decode(stored.X[is_corrected])[0]
            warnings.warn(
                f"{origin} has changed in {is_corrected.sum()} of its rows since the journal took them "
                f"in as earlier results, such as that of {design}. The new rows take their place",
                stacklevel=2,
            )
            recorder.remove(ids[is_corrected].tolist())
        if not is_gone.all() and (n_missing := np.count_nonzero(is_gone & ~is_corrected)):
            warnings.warn(
                f"the journal holds {n_missing} earlier results that {origin} does not have, and the run "
                "uses them too. If you have struck them out, name a new journal",
                stacklevel=2,
            )

    def _with_stored(self, recorder: Recorder, given: list[Solutions]) -> list[Solutions]:
        run, reader = self.engine.run, self.engine.reader
        if given and recorder.unused:
            stored_keys = evaluation_keys(solutions_of(list(recorder.unused.values()), reader))
            given = [part.where(~np.isin(evaluation_keys(part), stored_keys)) for part in given]
        earlier = {each: entry for each, entry in recorder.unused.items() if entry.seconds is None}
        recorder.take(earlier)
        for part in filter(None, given):
            check_storable(run.trial_variables, part.X)
            recorder.check_writable()
            recorder.take(
                recorder.write(entries_of(run.trial_variables, part, part.X, reader.widths["G"], None))
            )
        return [solutions_of(list(earlier.values()), reader), *given] if earlier else given

    def catch_up(self) -> None:
        """Take in every row of the journal that the run lacks, whether or not the budget has room."""
        engine = self.engine
        if self.is_going or not engine.budget.is_running():
            return
        recorder = engine.history.open_journal()
        if recorder is None:
            return
        self._note_tolerances()
        if recorder.unused:
            # A replay may differ in small ways, and then not converge where the run did.
            is_over = self._tolerances is not None and recorder.has_converged(self._tolerances[1])
            self.take_unused(recorder)
            if is_over and engine.budget.is_running():
                engine.end_run()
            self.has_ended_the_run = not engine.budget.is_running()
        if engine.budget.is_running():
            recorder.check_writable()
        else:
            engine.history.close_journal()

    def take_unused(self, recorder: Recorder) -> None:
        self.is_going = True
        try:
            self.engine.begin_step()
            self.engine.begin()
            self._follow_the_old_track(recorder)
            if recorder.unused:
                self._take_unsolicited(recorder)
        finally:
            self.is_going = False

    def convergence(self) -> Fingerprint | None:
        """A description of the termination, if its tolerances have ended the run."""
        termination = self.engine.algorithm.termination
        if (
            self._tolerances is None
            or self.engine.budget.is_running()
            or self._tolerances[0] is not termination
        ):
            return None
        has_budget_left = termination.max_gen.perc < 1 and termination.max_evals.perc < 1
        has_converged = any(criterion.perc >= 1 for criterion in termination.criteria)
        return self._tolerances[1] if has_budget_left and has_converged else None

    def _follow_the_old_track(self, recorder: Recorder) -> None:
        engine = self.engine
        while recorder.unused:
            designs = engine.open_designs()
            id_by_row = recorder.find(designs.codes, engine.run.trial_variables)
            if id_by_row:
                self._take(recorder, list(id_by_row.values()), designs[np.array(list(id_by_row))])
            if not designs or len(id_by_row) < len(designs):
                return

    def _take_unsolicited(self, recorder: Recorder) -> None:
        engine = self.engine
        if engine.run.is_started and engine.strategy._works_ahead:  # it can propose with more knowledge later
            engine.queue = engine.queue.given()
        while recorder.unused:
            self._take(recorder, list(itertools.islice(recorder.unused, engine.budget.n_open_places)), None)
        reseed(engine.run.rng, recorder.last_id)

    def _take(self, recorder: Recorder, ids: list[int], asked: Batch | None) -> None:
        engine = self.engine
        entries = [recorder.unused[each] for each in ids]
        recorder.take(ids)
        seconds = max(entry.seconds or 0.0 for entry in entries)
        if not recorder.unused:
            seconds = max(seconds, recorder.header["seconds"])
        engine.algorithm.start_time = time.time() - seconds  # so that a budget of time goes on too
        told = solutions_of(entries, engine.reader)
        if asked is None:
            asked = engine.designs_behind(
                asked_codes(entries, engine.run.trial_variables), np.full(len(ids), NO_ROW)
            )
        engine.take_back(told, asked)

    def _note_tolerances(self) -> None:
        termination = self.engine.algorithm.termination
        if self._tolerances is None or self._tolerances[0] is not termination:
            is_default = isinstance(termination, DefaultTermination)
            self._tolerances = (termination, _described(termination)) if is_default else None


def reseed(rng: np.random.Generator, n_results: int) -> None:
    """A script that starts again with its seed would else propose what led to the results that it has."""
    bits = rng.bit_generator
    bits.state = type(bits)([n_results, *bits.random_raw(2).tolist()]).state


def _described(termination: DefaultTermination) -> Fingerprint:
    """pymoo keeps each criterion's period only as the size of a list, which a fingerprint does not see."""
    windows = [getattr(criterion, "history", None) for criterion in termination.criteria]
    return fingerprint(termination) | {"periods": str([getattr(window, "size", None) for window in windows])}
