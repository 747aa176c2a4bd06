"""Noticing that the problem has changed, so that results of two problems are never mixed.

Problems count their calls and keep logs, so what changes while designs are being evaluated is `volatile`,
and no part of the problem. Any other change is the user's doing.
"""

import pickle
import time
from typing import Any

from pymoo.problems.dyn import DynamicProblem

from .fingerprint import Fingerprint, deep_fingerprint, difference, public_attributes

MOST_SECONDS = 0.02  # a problem that takes longer to read is compared only where a run starts and ends
LOST_SEED = "generator('unseeded')"  # NumPy 1 forgets a generator's seed in a copy or a checkpoint
CURE = (
    "Undo the change, or start a new run and give it the results that still hold as sampling=. An attribute "
    "that does not affect the results is ignored if its name starts with an underscore"
)


class ProblemWatch:
    def __init__(self, problem: Any) -> None:
        self.bounds = _bounds(problem)
        self.described: Fingerprint | None = None  # None until there is a result to keep apart
        self.volatile: set[str] = set()
        self.has_snapshot = False  # while nothing is being evaluated
        self.is_resting = False  # while none of the user's code runs but the problem's
        self._is_slow = False
        self._ignored: set[str] = set()  # attributes that are volatile as a whole
        self._pickled: bytes | None = None

    def check(self, problem: Any, thoroughly: bool = False) -> None:
        """Raise if the problem has changed since `snapshot`. From now on designs may be evaluated."""
        if self.is_resting and not thoroughly:
            return
        if _bounds(problem) != self.bounds:
            raise ValueError(f"the problem's bounds or options have changed since the run began. {CURE}")
        if self.described is None:
            self.described = self._read(problem)
        elif self.has_snapshot and self._may_have_changed(problem, thoroughly):
            now = self._read(problem)
            known = {path: text for path, text in now.items() if text != LOST_SEED}
            if change := difference(self._steady(self.described), known):
                self._pickled = None
                raise ValueError(f"the problem has changed since the run began: {change}. {CURE}")
            self.described = now
        self.has_snapshot = False

    def learn(self, problem: Any, thoroughly: bool = False) -> list[str]:
        """Take what has changed since `check` for volatile. Returns the parts of which that is news."""
        if self.has_snapshot or self.described is None or not self._may_have_changed(problem, thoroughly):
            return []
        before, now = self._steady(self.described), self._read(problem)
        changed = [path for path, text in before.items() if now.get(path, text) != text]
        self.described = now
        self.volatile.update(changed)
        steady = self._steady(now)
        self._ignored |= {path for path in changed if not any(_is_inside(part, path) for part in steady)}
        return changed

    def snapshot(self, problem: Any, thoroughly: bool = False) -> None:
        """No design is being evaluated from now on."""
        # A dynamic problem says by its class that it is meant to change.
        if (thoroughly or not (self.is_resting or self._is_slow)) and not isinstance(problem, DynamicProblem):
            self.learn(problem, thoroughly)
            self.has_snapshot = self.described is not None

    def has_snapshot_in_a_copy(self, problem: Any, is_idle: bool) -> bool:
        """A copy or a checkpoint is not running, whatever its original is doing."""
        self.learn(problem)
        may_snapshot = self.described is not None and not (
            self._is_slow or isinstance(problem, DynamicProblem)
        )
        return self.has_snapshot or (is_idle and may_snapshot)

    def _may_have_changed(self, problem: Any, thoroughly: bool) -> bool:
        """A pickle takes a tenth of the time of a fingerprint, and is mostly the same as last time."""
        if thoroughly:
            return True
        if self._is_slow:
            return False
        before, self._pickled = self._pickled, None
        try:
            self._pickled = pickle.dumps([type(problem).__name__, public_attributes(problem, self._ignored)])
        except Exception:  # a lambda, say
            return True
        return self._pickled != before

    def _read(self, problem: Any) -> Fingerprint:
        began = time.thread_time()
        described = deep_fingerprint(problem, self._ignored)
        self._is_slow = time.thread_time() - began > MOST_SECONDS
        return described

    def _steady(self, described: Fingerprint) -> Fingerprint:
        """Without the lists of attributes: a new attribute is mostly a note or a cache."""
        return {
            path: text
            for path, text in described.items()
            if path not in self.volatile and not path.startswith("the list of attributes")
        }


def _is_inside(path: str, outer: str) -> bool:
    return path.startswith((f"{outer}[", f"{outer}."))


def _bounds(problem: Any) -> list[Any]:
    if getattr(problem, "vars", None) is None:
        return [bound.tolist() if hasattr(bound, "tolist") else bound for bound in (problem.xl, problem.xu)]
    return [
        [str(name), repr(getattr(variable, "bounds", None)), len(getattr(variable, "options", ()))]
        for name, variable in problem.vars.items()
    ]
