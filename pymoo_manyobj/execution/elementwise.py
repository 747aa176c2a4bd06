"""Evaluating one point of a problem by itself, also inside pymoo's wrappers and ours."""

import contextlib
from collections.abc import Iterator
from typing import Any

from pymoo.core.problem import LoopedElementwiseEvaluation, Problem

from ..storage.inspection.origins import is_framework


def is_elementwise(problem: Any) -> bool:
    """Whether the points of a batch end one by one, in a loop or a runner that we can step into."""
    inner = _layers(problem)[-1]
    return bool(getattr(inner, "elementwise", False)) and is_framework(inner._evaluate_elementwise)


def runner_of(problem: Any) -> Any:
    return _layers(problem)[-1].elementwise_runner


def is_serial(problem: Any) -> bool:
    """Whether it has no runner that evaluates the points of a batch side by side."""
    return isinstance(runner_of(problem), LoopedElementwiseEvaluation)


@contextlib.contextmanager
def with_runner(problem: Any, runner: Any) -> Iterator[None]:
    """For the time being, the problem evaluates its points through `runner`."""
    before = [(layer, layer.elementwise_runner) for layer in _layers(problem)]
    try:
        for layer, _ in before:
            layer.elementwise_runner = runner
        yield
    finally:
        for layer, own_runner in before:
            layer.elementwise_runner = own_runner


@contextlib.contextmanager
def stripped(problem: Any) -> Iterator[None]:
    """For the time being, the problem has no callback and no pool, which belong to the caller's process."""
    callback, problem.callback = problem.callback, None
    try:
        with with_runner(problem, LoopedElementwiseEvaluation()):
            yield
    finally:
        problem.callback = callback


def _layers(problem: Any) -> list[Any]:
    """The problem and what it wraps, from the outside in."""
    inner = vars(problem).get("__object__") or vars(problem).get("problem")
    if is_framework(type(problem)) and isinstance(inner, Problem):
        return [problem, *_layers(inner)]
    return [problem]
