"""The loop of `minimize_async`, which keeps each worker supplied with a point."""

import contextlib
import math
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from alive_progress import alive_bar
from pymoo.core.result import Result

from ..execution.simulation import Inbox, Simulation, WorkerEvaluator
from ..execution.workers import SECONDS_BETWEEN_LOOKS, Workers
from ..trials.measurements import errors_in
from .base import ArrayAlgorithm


class Scheduler:
    """Only the thread that calls `run` touches the algorithm."""

    def __init__(self, algorithm: ArrayAlgorithm, workers: Workers, n_workers: int | None) -> None:
        self.algorithm = algorithm
        self.engine = algorithm._engine
        self.workers = workers
        self.n_workers = n_workers
        self.is_interrupted = False
        self._unsent: deque[int] = deque()  # trial_ids
        self._n_running = 0
        self._n_supplied = 0  # the number of places when they were last filled
        self._tick: Callable[[], Any] = lambda: None

    def run(self, shows_bar: bool) -> Result:
        algorithm = self.algorithm
        with algorithm._whole_run():
            if algorithm.has_next():  # not if its journal held the whole run
                with self._bar(shows_bar):
                    self._work()
        return algorithm._interrupted_result() if self.is_interrupted else algorithm.result()

    def _work(self) -> None:
        algorithm = self.algorithm
        engine = self.engine
        engine.begin_step()
        engine.history.watch.is_resting = True
        recorder = engine.history.open_journal()
        writer = (
            recorder.writer(algorithm.context.trial_variables, algorithm.start_time) if recorder else None
        )
        self._inbox = Inbox(engine.reader.widths, writer)
        self._unsent.extend(engine.pending.trial_ids.tolist())  # a checkpoint's were lost with its workers
        with self._noting_ctrl_c():
            try:
                self._evaluator = WorkerEvaluator(
                    algorithm.problem, algorithm.context.trial_variables, self.workers, self._inbox
                )
                self._loop()
            except KeyboardInterrupt:
                self.is_interrupted = True
            finally:
                self._inbox.is_stopping = True
                self.workers.close()
                self._inbox.close()
            while simulation := self._inbox.take(seconds=0):
                if simulation.out:
                    self._tell(simulation)

    def _loop(self) -> None:
        self._supply()
        while self._n_running and not self.is_interrupted:
            simulation = self._inbox.take(SECONDS_BETWEEN_LOOKS)
            has_news = simulation is not None
            while simulation:
                self._n_running -= 1
                if simulation.out:
                    self._tell(simulation)
                if simulation.exception:
                    raise simulation.exception
                simulation = self._inbox.take(seconds=0)
            if has_news or self._n_places() != self._n_supplied:  # a cluster may have grown
                self._supply()

    # Sending

    def _supply(self) -> None:
        self._n_supplied = self._n_places()
        n_idle = self._n_supplied - self._n_running
        n_new = n_idle - len(self._unsent)
        if n_new > 0 and self.engine.budget.is_running() and not self.is_interrupted:
            self._unsent.extend(self.engine.ask(n_new).trial_ids.tolist())
        for _ in range(min(n_idle, len(self._unsent))):
            self._send(self._unsent.popleft())

    def _send(self, trial_id: int) -> None:
        codes = self.engine.pending.having([trial_id]).codes
        self._evaluator.start(codes, trial_id)
        self._n_running += 1

    def _n_places(self) -> int:
        return self.n_workers or self.workers.capacity()

    # Receiving

    def _tell(self, simulation: Simulation) -> None:
        engine, problem = self.engine, self.algorithm.problem
        if simulation.lacks_callback and problem.callback is not None:
            problem.callback(engine.run.trial_variables.decode(simulation.codes), simulation.out)
        asked = engine.pending.having([simulation.trial_id])
        told = engine.reader.from_arrays(asked.codes, simulation.out)
        for error in errors_in(told.extras):  # now, since the end of the generation may be hours away
            engine.warn_of_failures(
                "a simulation has failed. Such points rank last, and the search goes on. "
                f"Its error was:\n{error}"
            )
        if simulation.entry_id:
            engine.history.note_stored([simulation.entry_id])
        self._tick()
        engine.take_back(told, asked)

    # The user at the terminal

    @contextlib.contextmanager
    def _bar(self, is_shown: bool) -> Iterator[None]:
        if not is_shown:
            yield
            return
        self.engine.begin()
        n_left = self.engine.budget.n_left()
        total = int(n_left) if n_left < math.inf else None
        with alive_bar(total, title="simulations", file=sys.stderr, enrich_print=False) as self._tick:
            yield

    @contextlib.contextmanager
    def _noting_ctrl_c(self) -> Iterator[None]:
        """The first one only ends the loop, so that it cannot strike in the middle of a step."""
        own_pid = os.getpid()
        usual: Any = signal.getsignal(signal.SIGINT)  # Python's, or the script's own

        def note(*arguments: Any) -> None:
            try:
                usual(*arguments)
            except KeyboardInterrupt:
                if self.is_interrupted or os.getpid() != own_pid:  # a forked worker inherits this handler
                    raise
                self.is_interrupted = self._inbox.is_stopping = True

        if threading.current_thread() is not threading.main_thread() or not callable(usual):
            yield
            return
        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
