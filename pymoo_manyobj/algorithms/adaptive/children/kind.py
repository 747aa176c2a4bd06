"""What all kinds of children have in common."""

from numpy.typing import NDArray

from ....engine.run import Run
from ....space.solutions import Solutions
from ..settings import Settings
from .cusp import CoordinateEpisode
from .episode import Episode
from .roles import Roles

Offspring = tuple[NDArray, NDArray | None]  # the children's codes, and perhaps a row of notes on each


class Findings:
    """What the kinds of one run tell each other. Any kind works, or rests, without the others."""

    def __init__(self, run: Run, settings: Settings) -> None:
        self.roles = Roles(run.variables, settings)
        self.rates: dict[str, float] = {}  # each kind's recent rate of survival
        self.jump_gain = 0.0  # for each jump, in ranges of the objectives
        self.good_values: list[tuple[int, float]] = []  # the columns and values of the latest jumps that paid
        self.episode: Episode | CoordinateEpisode | None = None  # the descent that is under way

    def beside_usual(self, name: str) -> float:
        """A kind's rate of survival over that of the two plain kinds."""
        usual_rate = (self.rates.get("sbx", 1.0) + self.rates.get("local", 1.0)) / 2
        return self.rates.get(name, 1.0) / usual_rate


class Backoff:
    """A pause for a kind that is costly to try, which doubles each time that the kind has not paid."""

    def __init__(self, first: float, longest: float) -> None:
        self._first, self._longest = first, longest
        self._length = first
        self.left = 0.0  # generations

    def begin(self, has_paid: bool) -> None:
        self._length = self._first if has_paid else min(2 * self._length, self._longest)
        self.left = self._length

    def shorten(self) -> None:
        self._length = self._first
        self.left = min(self.left, self._first)


class VariationOperator:
    """One way to make children. It lives for one run."""

    name: str
    is_costly = False  # whether it takes so long that it should not make up for duplicates
    findings: Findings

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.claim = 0.0  # a share of the children that it takes before the others compete
        self.least_share = settings.least_share  # of the rest, however few survive; 0 if it does not compete

    def begin(self, run: Run, findings: Findings) -> None:
        """Called once, before its first children."""
        self.findings = findings

    def least_batch(self, run: Run) -> float:
        """It waits until it is owed this share of a generation, which saves time."""
        return self.settings.least_batch if self.is_settled(run) else 0.0

    def is_settled(self, run: Run) -> bool:
        return run.algorithm is not None and run.generations_done >= self.settings.settled_after

    def look_at(self, run: Run, parents: Solutions) -> None:
        """Called before each generation's children are made."""

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        """`n` children of `parents`, which come best first and have not failed."""
        raise NotImplementedError

    def see(self, children: Solutions) -> None:
        """Take in the evaluated children of all kinds."""

    def learn(self, run: Run, children: Solutions, notes: NDArray) -> None:
        """Take in evaluated children on which it made notes, whether or not they survive."""
