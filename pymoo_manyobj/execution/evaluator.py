"""Evaluating a batch, and storing each result in the journal as soon as it is there."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..problem.outputs import OUTPUTS
from ..space.codes import Variables
from ..space.variables import as_array
from ..storage.journal.recorder import JournalWriter
from ..trials.measurements import column_of
from .elementwise import is_elementwise, runner_of, stripped, with_runner


@dataclass
class Ended:
    """Rows of a batch that have been evaluated."""

    rows: NDArray
    out: dict[str, Any]  # as `Problem.evaluate` returns it
    entry_ids: list[int] = field(default_factory=list)  # in the journal


class Evaluator(Protocol):
    """`LocalEvaluator` is one, and `WorkerEvaluator` in simulation.py is the other."""

    def run(self, codes: NDArray, on_result: Callable[[Ended], None]) -> None:
        """What has ended by an error or by Ctrl-C is not lost: it is reported, or is in the journal."""


class LocalEvaluator:
    """In this process, or through the problem's own runner. `keywords` go to the problem."""

    def __init__(
        self, problem: Any, variables: Variables, writer: JournalWriter | None, **keywords: Any
    ) -> None:
        self._problem = problem
        self._variables = variables
        self._writer = writer
        self._keywords = {"return_values_of": OUTPUTS, "return_as_dictionary": True} | keywords

    def run(self, codes: NDArray, on_result: Callable[[Ended], None]) -> None:
        X = self._variables.decode(codes)  # a copy, since some problems write into their argument
        ended = Ended(np.arange(len(codes)), {})
        try:
            if not is_elementwise(self._problem):
                self._run_together(X, codes, ended)
            elif self._writer is None:
                self._run_keeping_each(X, codes, ended)
            else:
                self._run_storing_each(X, codes, ended, self._writer)
        finally:  # on a full disk, the caller at least has them in memory
            if ended.out:
                on_result(ended)

    def _run_together(self, X: NDArray, codes: NDArray, ended: Ended) -> None:
        ended.out = self._problem.evaluate(X, **self._keywords)
        if self._writer is not None:
            results = [(codes[[row]], row_of(ended.out, row, len(codes))) for row in ended.rows]
            ended.entry_ids = self._writer.write_all(results)

    def _run_keeping_each(self, X: NDArray, codes: NDArray, ended: Ended) -> None:
        """The batch goes through pymoo's formatting as a whole, which is several times as quick."""
        problem = self._problem
        runner = _NotingRunner(runner_of(problem))
        try:
            with with_runner(problem, runner):
                ended.out = problem.evaluate(X, **self._keywords)
        except BaseException:
            outputs = runner.stop()
            if 0 < len(outputs) < runner.n_points == len(codes):
                ended.rows = np.array(list(outputs))
                # pymoo and the problem's wrappers still have their work to do on these outputs.
                with with_runner(problem, lambda function, X: list(outputs.values())):
                    ended.out = problem.evaluate(self._variables.decode(codes[ended.rows]), **self._keywords)
            raise

    def _run_storing_each(self, X: NDArray, codes: NDArray, ended: Ended, writer: JournalWriter) -> None:
        """The runner gets whole evaluations of one point each, so what is stored has met every wrapper."""
        problem, keywords = self._problem, dict(self._keywords)
        runner = runner_of(problem)
        if not problem.requires_kwargs:  # pymoo would drop it, but only after the runner had sent it
            keywords.pop("algorithm", None)
        job = StoringJob(problem, keywords, writer, X.dtype)
        with stripped(problem):
            try:
                results = list(runner(job, X))
            finally:
                job.is_stopped = True
        for row, (out, entry_id) in enumerate(results):
            if entry_id is None or entry_id in ended.entry_ids:  # Dask evaluates equal points once
                entry_id = writer.write(codes[[row]], out)
            ended.entry_ids.append(entry_id)
        out = joined([out for out, _ in results])
        if problem.callback is not None:
            problem.callback(X, out)
        ended.out = out


@dataclass
class StoringJob:
    """What the problem's runner calls for each point, in whichever thread or process it likes."""

    problem: Any
    keywords: dict[str, Any]
    writer: JournalWriter
    dtype: np.dtype
    is_stopped: bool = False  # a pool of threads goes on with its queue after an error or Ctrl-C

    def __call__(self, x: Any) -> tuple[dict[str, Any], int | None] | None:
        if self.is_stopped:
            return None
        X = _batch_of_one(x, self.dtype)
        asked = self.writer.variables.encode(X.copy())  # first, since some problems write into their argument
        out = self.problem.evaluate(X, **self.keywords)
        try:
            return out, self.writer.write(asked, out) if self.writer.is_in_reach else None
        except OSError:  # a full disk: whatever else is evaluated would be lost
            self.is_stopped = True
            raise


class _NotingRunner:
    """An elementwise runner that notes the outputs of each point that ends in this process."""

    def __init__(self, runner: Any) -> None:
        self._runner = runner
        self._function: Any = None
        self._marks: list[Any] = []
        self._outputs: dict[Any, dict[str, Any]] = {}
        self._is_stopped = False

    @property
    def n_points(self) -> int:
        return len(self._marks)

    def __call__(self, function: Any, X: NDArray) -> Any:
        self._function = function
        self._marks = [_mark(x) for x in X]
        return self._runner(self._evaluate, X)

    def _evaluate(self, x: Any) -> dict[str, Any] | None:
        if self._is_stopped:  # a pool of threads goes on with its queue
            return None
        mark = _mark(x)  # first, since some problems write into their argument
        self._outputs[mark] = out = self._function(x)
        return out

    def stop(self) -> dict[int, dict[str, Any]]:
        """The outputs so far, by their rows."""
        self._is_stopped = True
        return {row: self._outputs.pop(mark) for row, mark in enumerate(self._marks) if mark in self._outputs}


def _mark(x: Any) -> Any:
    return x.tobytes() if isinstance(x, np.ndarray) else id(x)


def row_of(out: dict[str, Any], row: int, n_rows: int) -> dict[str, Any]:
    """One point's outputs, as a batch of one. An output that is not set for every point is left out."""
    own = {key: value[[row]] for key, value in out.items() if np.shape(value)[:1] == (n_rows,)}
    return own | {key: value for key, value in out.items() if np.ndim(value) == 0}


def joined(outs: list[dict[str, Any]]) -> dict[str, Any]:
    """The other way round."""
    keys = dict.fromkeys(key for out in outs for key in out)
    return {key: _joined([out.get(key) for out in outs]) for key in keys}


def _joined(parts: list[NDArray | None]) -> NDArray:
    """One output of all points, each of which has come as a batch of one or not at all."""
    given = [part for part in parts if part is not None]
    if len(given) == len(parts) and len({np.shape(part) for part in given}) == 1:
        return np.concatenate([np.atleast_1d(part) for part in given])
    return column_of([None if part is None else np.atleast_1d(part)[0] for part in parts])


def _batch_of_one(x: Any, dtype: np.dtype) -> NDArray:
    if dtype.kind != "O" or (isinstance(x, np.ndarray) and x.dtype.kind == "O"):
        return as_array([x])
    batch = np.empty(1, dtype=object)
    batch[0] = x
    return batch
