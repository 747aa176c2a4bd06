"""What the engine asks of a search. A strategy knows the run through its `context`, and not the engine."""

from numpy.typing import NDArray

from ..problem.design_problem import FOR_SCATTER
from ..space.solutions import Solutions
from .plan import Plan
from .run import Run


class Strategy:
    """A protocol with defaults. It is no `typing.Protocol`, from which pymoo's wrappers could not inherit.

    Its methods keep the underscores that they were released with, since users' algorithms override them.
    """

    context: Run
    members: Solutions
    pop_size: int
    n_offsprings: int
    _plan: Plan | None = None  # where the problem has scenarios or scatter

    _works_ahead: bool = False  # whether it can propose points while others are still being evaluated
    _takes_one_objective: bool = False
    _takes_in_at_once: bool = False  # whether `_absorb` then gets the results before each proposal

    # What a subclass must write

    def _start(self, first: Solutions) -> None:
        """Take in the first generation, which may have any size."""
        raise NotImplementedError

    def _propose(self) -> NDArray:
        """The next points to evaluate: `n_offsprings` of them, or one per member, which then take turns."""
        raise NotImplementedError

    def _absorb(self, children: Solutions, slots: NDArray) -> None:
        """Take in evaluated points: row i answers row `slots[i]` of the proposal, unless it works ahead."""
        raise NotImplementedError

    # What it may write

    def _prepare(self) -> None:
        """Check the settings against `self.problem`, before any evaluation."""

    def _new_plan(self) -> Plan:
        """For a problem with scenarios or scatter."""
        if self.context.specification.has_scatter:
            raise ValueError(f"{type(self).__name__} would ignore the scatter: {FOR_SCATTER}")
        return Plan(self.context)

    def _first_size(self) -> int:
        """The number of points in the first generation. The problem and the termination are known."""
        return self.pop_size

    def _more_first_points(self, n: int) -> NDArray:
        """`n` points for the first generation, beside those that the user has given."""
        return self.context.variables.sample(self.context.rng, n)

    def _note_failures(self, failed: Solutions) -> None:
        """Take in a generation in which every evaluation has failed, before `_start`."""
        self.members = failed

    def _propose_ahead(self, n: int, pending: NDArray) -> NDArray:
        """Points to evaluate while `pending` are out. Those beyond `n` wait, until the generation ends."""
        return self._propose()

    def _tags_of(self, slots: NDArray) -> NDArray | None:
        """Marks for these rows of the proposal, which the points bring back to `_absorb` as their `tag`."""
        return None

    def _optimum(self) -> Solutions:
        """The result so far. It must leave the search, and so the generator, alone."""
        return self.members.optimum()

    def _result(self) -> Solutions:
        """The result at the end, which may cost more."""
        return self._optimum()

    def _in_focus(self, front: Solutions) -> Solutions:
        """The part that the user wants of an exact front, which takes the place of `_result`."""
        return front

    def _propose_again(self, slots: NDArray) -> NDArray | None:
        """Other points for these rows of the proposal, which were duplicates. None has them nudged."""
        return None

    def _revise(self, members: Solutions, rows: NDArray) -> None:
        """Go on from `members`, of which the user has edited these rows."""
        self._start(members)

    def _resume(self, evaluated: Solutions) -> None:
        """Go on from another release's checkpoint, after `_prepare`. `evaluated` begins with the members."""
        self._start(evaluated)

    def _can_learn_from(self, failed: Solutions) -> bool:
        """Whether these are enough for `_start`, although none has all its outputs."""
        return False

    def _runs_on_own_operators(self) -> bool:
        """Whether the user's operators make all children, so that points need not be numbers."""
        return False

    def _may_be_nudged(self) -> bool:
        """Whether any point of the box will do in place of a duplicate."""
        return not self._runs_on_own_operators()
