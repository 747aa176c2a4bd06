"""The evaluations that `polish` may spend, and each row's share of them."""

import contextlib
import time
from collections.abc import Iterator

DEFAULT_EVALUATIONS = 500  # besides one for each row
DEFAULT_SECONDS = 30.0  # a problem that is quick enough gets as many more evaluations as take this long


class OutOfEvaluations(Exception):
    """The next evaluations would pass the budget."""


class Budget:
    """At most `most` evaluations. The default, if it `may_grow`, follows the problem's speed."""

    def __init__(self, most: int | None, n_rows: int, may_grow: bool) -> None:
        self._least = DEFAULT_EVALUATIONS + n_rows if most is None else most
        self._may_grow = may_grow and most is None
        self._n_spent = 0
        self._seconds = 0.0
        self.share_among(1)

    @property
    def total(self) -> int:
        if not self._may_grow or self._seconds == 0:
            return self._least
        return max(self._least, int(DEFAULT_SECONDS * self._n_spent / self._seconds))

    def share_among(self, n_rows: int, least_share: int = 0) -> None:
        """Begin the first of `n_rows` rows. What it leaves goes to the others."""
        self._n_rows, self._least_share = n_rows, least_share
        self._n_before_row = self._n_spent

    def has_room_for(self, n: int) -> bool:
        share = max((self.total - self._n_before_row) / self._n_rows, self._least_share)
        return self._n_spent + n <= min(self._n_before_row + share, self.total)

    def charge(self, n: int) -> None:
        """Count `n` evaluations before they are made, or raise `OutOfEvaluations`."""
        if not self.has_room_for(n):
            raise OutOfEvaluations
        self._n_spent += n

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        """Around each call of the problem."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self._seconds += time.perf_counter() - began
