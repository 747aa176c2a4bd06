"""The one way through a run: propose, hand out, take back, store, absorb.

A design waits in `queue`, is `pending` while it is evaluated, and then `waiting` for its generation to end.
A generation ends when as many designs have come back as it has places, whichever designs those are. So
operators, schedules and callbacks take the same steps whether results come together or one by one.
"""

import time
import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from pymoo.core.population import Population

from ..problem.outputs import OutputReader
from ..space.solutions import Solutions
from ..trials.measurements import ONLY_OTHERS, errors_in
from .batch import Batch
from .budget import Budget
from .first_generation import are_permutations
from .history import History
from .matching import NO_ROW, answered_rows, nearest_rows
from .plan import Plan
from .proposals import Proposals
from .run import Run
from .strategy import Strategy
from .views import POP, Views

MOST_FIRST_ERRORS = 30  # a simulator that works on a fifth of the space fails so often once in 800 runs


class Engine:
    """The `strategy` searches. The `algorithm` is what pymoo sees: termination, callback and archive."""

    def __init__(self, run: Run, reader: OutputReader, proposals: Proposals, history: History) -> None:
        self.run = run
        self.strategy: Strategy = run.algorithm
        self.algorithm = run.algorithm
        self.reader = reader
        self.proposals = proposals
        self.history = history
        self.budget = Budget(run.algorithm)
        self.views = Views(run, OutputReader(run.problem, run.variables) if run.conditions else reader)
        no_designs = proposals.first.given[:0]
        self._nothing = history.batch_of(
            run.conditions.in_scenarios(no_designs) if run.conditions else no_designs
        )
        self.queue = self.pending = self._nothing
        self.waiting: list[tuple[Solutions, Batch]] = []  # results, with the designs that they answer
        self.newest: Solutions | None = None  # the results that were absorbed last
        self.is_asynchronous = False  # whether designs have been asked for by their number
        self.generation_ids = np.arange(0)  # those that `ask_generation` last gave in such a run
        self.n_unsolicited = 0  # results that answered no design
        self.has_warned_of_failures = False
        self.first_errors: list[str] = []  # of simulations, while none has had a result

    # Proposing and handing out

    def ask_generation(self) -> Batch:
        """The rest of a generation, and the same again until it has been told. Empty if none is left."""
        self.begin_step()
        if not self.is_asynchronous:
            return self.pending or self._hand_out_generation()
        batch = self.pending.having(self.generation_ids) or self.ask(self.budget.n_open_places)
        self.generation_ids = batch.trial_ids
        return batch

    def ask(self, n: int) -> Batch:
        """`n` new designs, or as many as the budget and the space have left while others are out."""
        self.begin_step()
        self._become_asynchronous()
        n = 0 if self._is_hopeless() else int(min(n, self.budget.room(len(self.pending))))
        batch = self._hand_out(n)
        while len(batch) < n and self._refill(n - len(batch)):
            batch += self._hand_out(n - len(batch))
        if not self.pending and self.budget.is_running() and self._end_for_want_of_designs():
            return self.ask(n)
        if not batch:
            self._warn_if_stuck()
        return batch

    def open_designs(self) -> Batch:
        """The designs that are pending or queued. If there are none, the strategy proposes a generation."""
        while not (self.pending or self.queue or self._propose_generation()):
            if not self._end_for_want_of_designs():
                break
        return self.pending + self.queue

    def begin(self) -> bool:
        """Propose the first generation. Returns True if earlier results were all of it."""
        if self.proposals.has_begun:
            return False
        self.begin_step()
        if self._propose_generation():
            return False
        self._end_generation()
        return True

    def _propose_generation(self) -> bool:
        self.queue = self.proposals.generation(self.run.is_started, self.budget.n_affordable(), self._busy)
        if self.queue:
            self.budget.add_places(len(self.queue))
        return bool(self.queue)

    def _become_asynchronous(self) -> None:
        if not self.is_asynchronous:
            self.is_asynchronous = True
            self.generation_ids = self.pending.trial_ids
        if self.history.recorder is not None:
            self.history.recorder.note_asynchronous()
        self.begin()
        if self.strategy._takes_in_at_once and self.waiting and (self.run.is_started or self.run.n_earlier):
            is_first_design = not self.run.is_started
            self._absorb()
            self.queue = self.queue if is_first_design else self.queue.given()

    def _refill(self, n: int) -> bool:
        self.queue = self.proposals.some(
            self.run.is_started, n, self.pending, self.budget.room(len(self.pending)), self._busy
        )
        return bool(self.queue)

    @property
    def _busy(self) -> NDArray:
        """The trials that a plan has not seen the results of."""
        return (
            np.concatenate([self.pending.codes, *(told.X for told, _ in self.waiting)])
            if self.run.conditions
            else self.pending.codes
        )

    def _hand_out_generation(self) -> Batch:
        if self.queue:  # it was proposed before some results came from the journal
            return self._hand_out(self.budget.n_affordable())
        return self._hand_out(len(self.open_designs()))

    def _hand_out(self, n: float) -> Batch:
        if n >= len(self.queue):
            batch, self.queue = self.queue, self._nothing
        else:
            batch, self.queue = self.queue[: int(n)], self.queue[int(n) :]
        self.pending += batch
        return batch

    # Taking back

    def tell(self, told: Solutions, carried: list[int | None], ends_generation: bool) -> None:
        """Take results from the user. `carried` has the key that `ask` gave each individual, or None."""
        self.begin_step()
        self.begin()  # the results may answer first designs that an earlier start of the script was given
        rows = answered_rows(
            self.history.batch_of(told.X),
            carried,
            self.pending,
            self.queue,
            self.history.seen.has,
            self.run.trial_variables,
        )
        is_news = (rows != NO_ROW) | ~self.history.has_been_told(told, self._members())
        told, rows = told.where(is_news), rows[is_news]
        if not told:
            return
        if ends_generation and len(told) == len(self.pending) and (rows == NO_ROW).any():
            rows = nearest_rows(
                told.X, self.pending.codes, self.run.trial_variables
            )  # the user has moved them
        told = self.reader.judged_by_bounds(told, rows == NO_ROW)
        asked = self.designs_behind(told.X, rows)
        self.history.store_told(told, asked.codes)
        self.history.note_grid(told.X[rows != NO_ROW], asked.codes[rows != NO_ROW])
        self.n_unsolicited += int((rows == NO_ROW).sum())
        self.take_back(told, asked, ends_generation)

    def designs_behind(self, codes: NDArray, rows: NDArray) -> Batch:
        """These rows of the open designs. With `NO_ROW`, a design is unsolicited and stands for itself."""
        is_unsolicited = rows == NO_ROW
        designs = self.pending + self.queue
        if not is_unsolicited.any():
            return designs[rows]
        unsolicited = self.history.batch_of(codes)
        needs_slots = self.run.is_started and not self.strategy._works_ahead  # a particle or a subproblem
        if needs_slots:
            proposal = designs or self.open_designs()
            if proposal:
                unsolicited.slots = proposal.slots[
                    nearest_rows(codes, proposal.codes, self.run.trial_variables)
                ]
        return (designs + unsolicited)[np.where(is_unsolicited, len(designs) + np.arange(len(rows)), rows)]

    def take_back(self, told: Solutions, asked: Batch, ends_generation: bool = False) -> None:
        """Row i of `told`, which is stored by now, answers row i of `asked`."""
        self.begin_step()
        self.pending = (
            self._nothing if ends_generation or asked is self.pending else self.pending.without(asked)
        )
        self.queue = self.queue.without(asked)
        self.history.note(told, asked)
        if not self.pending:
            self.history.watch.snapshot(self.algorithm.problem)
        self.waiting.append((told, asked))
        if not self.run.is_started:
            self.first_errors += errors_in(told.extras[asked.trial_ids > 0])
        self.budget.count(len(told))
        if ends_generation:
            self._end_generation()
        while self.budget.n_open_places <= 0:
            self._end_generation(n_later=-self.budget.n_open_places)
        if self.budget.n_in_generation and self._nothing_can_follow():
            self._end_generation()
        self.budget.show_count()
        if not self.pending and self._is_hopeless():  # errors come sooner than results, so all are awaited
            self._give_up()

    def take_in_earlier(self, earlier: Solutions) -> None:
        """Results from before the run. They take no place in a generation, and cost no budget."""
        asked = self.history.batch_of(earlier.X)
        self.history.note(earlier, asked)
        self.waiting.append((earlier, asked))
        # A population needs designs that it may return, while a model learns from any row.
        is_usable = ~self.reader.is_outside(earlier.X) & np.isfinite(earlier.F).all(axis=1)
        counted = earlier if self.strategy._takes_in_at_once else earlier.where(is_usable)
        self.run.n_earlier += len(counted)
        self.proposals.first.are_orderings |= are_permutations(counted.X, least_rows=1)
        self.history.note_rounded(earlier.X)

    def take_over(self, codes: NDArray) -> None:
        """Designs that are being evaluated already, and that this run has not asked for."""
        batch = self.history.batch_of(codes)
        batch.trial_ids = self.proposals.new_trial_ids(len(batch))
        self.pending += batch
        self.history.seen.add(batch.keys)
        self.history.note_rounded(codes)

    def _nothing_can_follow(self) -> bool:
        is_used_up = self.history.is_used_up and not self.queue
        return not self.pending and (is_used_up or self.budget.room() == 0)

    # Absorbing

    def _end_generation(self, n_later: int = 0) -> None:
        """The last `n_later` results belong to the next generation."""
        self._absorb(n_later)
        size = self.strategy.n_offsprings if self.run.is_started else self.strategy._first_size()
        self.budget.end_generation(size * self.budget.trials_per_design, n_later)
        if not self.history.is_used_up:  # better parents are there now
            self.queue = self.queue.given()
        elif not (self.queue or self.pending or n_later):
            self.algorithm.termination.terminate()
        if self.is_asynchronous and not self.budget.is_running():  # late results must not undo a convergence
            self.algorithm.termination.terminate()
        self.algorithm.is_initialized = True
        self.algorithm._post_advance()  # pymoo's termination, display, history and callback
        if not self.budget.is_running():
            self.algorithm.finalize()

    def _absorb(self, n_later: int = 0) -> None:
        if not self.waiting:
            return
        self.begin_step()
        told, asked = self._all_waiting()
        later = []
        if n_later:
            now, rest = np.split(np.arange(len(told)), [len(told) - n_later])
            later = [(told.take(rest), asked[rest])]
            told, asked = told.take(now), asked[now]
        if (order := asked.order_of_proposal()) is not None:
            told, asked = told.take(order), asked[order]
        born = np.full(len(told), self.algorithm.n_iter)
        told = self.reader.screened(told.marked(born, asked.tags))
        self._warn_of_failures_in(told)
        if self.run.specification.baseline is not None:  # it may lie outside, and is then never returned
            told = self.reader.judged_by_bounds(told, asked.is_given)
        if self.strategy._plan is None:
            self._give_to_strategy(told, asked.slots)
            self.history.keep(told)
        else:
            self._give_to_plan(self.strategy._plan, told, asked.slots)
        self.waiting = later
        self.views.clear()

    def _give_to_plan(self, plan: Plan, trials: Solutions, slots: NDArray) -> None:
        designs, slots = plan.take(trials, slots)
        if designs is not None:
            self._give_to_strategy(designs, slots)
        elif not self.run.is_started:  # pymoo needs a population to show
            self.strategy.members = self.newest = self._unfinished(trials)

    def _unfinished(self, trials: Solutions) -> Solutions:
        """The designs of these trials, which cannot be ranked yet."""
        designs = trials.X[:, : len(self.run.xl)]
        return replace(trials, X=designs, cv=np.full(len(trials), np.inf), extras=np.full(len(trials), None))

    def _give_to_strategy(self, told: Solutions, slots: NDArray) -> None:
        strategy, failed = self.strategy, told.failed
        self.newest = told
        self._keep_baseline(told)
        if self.run.is_started:
            strategy._absorb(told, slots)
        elif failed.all() and not strategy._can_learn_from(told):
            strategy._note_failures(told)
        else:
            strategy._start(told)
            self.run.is_started = True
        if self.algorithm.archive is not None and not failed.all():
            self.algorithm.archive = self.algorithm.archive.add(self.run.population(told.where(~failed)))

    def _keep_baseline(self, told: Solutions) -> None:
        """A search would soon forget it."""
        run = self.run
        if run.specification.baseline is not None and run.baseline is None:
            is_baseline = (run.variables.encode([run.specification.baseline]) == told.X).all(axis=1)
            run.baseline = told.take(np.flatnonzero(is_baseline)[:1]) if is_baseline.any() else None

    def _warn_of_failures_in(self, told: Solutions) -> None:
        """A row that merely lacks a measurement cannot be ranked either, but has been accounted for."""
        specification, failed = self.run.specification, told.failed
        if self.has_warned_of_failures or not np.count_nonzero(failed):
            return
        if specification.is_named:
            failed = failed & ~specification.are_incomplete(told)
        if failed.any():
            self.warn_of_failures(
                f"{failed.sum()} of {len(told)} evaluations in generation "
                f"{self.algorithm.n_iter} failed (NaN, "
                "inf, a huge penalty or an unset output). Such points rank last, and the search goes on."
                + "".join(f" The first error was:\n{error}" for error in errors_in(told.extras[failed])[:1])
            )

    def _all_waiting(self) -> tuple[Solutions, Batch]:
        if len(self.waiting) == 1:
            return self.waiting[0]
        results, designs = zip(*self.waiting, strict=True)
        return Solutions.joined(list(results)), Batch.joined(list(designs))

    # The result

    def optimum(self) -> Solutions:
        """The result so far, which costs little. It has a row even while every evaluation has failed."""
        parts = []
        if self.run.is_started:
            parts.append(self.strategy._optimum())
        elif self.newest is not None:
            parts.append(self.strategy.members.least_violating())
        if self.run.conditions:  # the trials that wait are no designs yet
            return parts[0] if parts else self._unfinished(self._all_waiting()[0]).least_violating()
        if not self.waiting:
            return parts[0]
        parts.append(self.reader.screened(self._all_waiting()[0], learns=False))
        return Solutions.joined(parts).optimum()

    def result(self) -> Solutions:
        """The strategy's last word, or the exact front of a space that is used up."""
        if not self.run.is_started:
            return self.optimum()
        exact = self.history.exact_front()
        front = self.strategy._result() if exact is None else self.strategy._in_focus(exact)
        return self.proposals.duplicates.distinct(self._inside_bounds(front) or front)

    def has_design_to_return(self) -> bool:
        """A failed evaluation is not even the least infeasible, and nor is a design outside the bounds."""
        return self.run.is_started and bool(self._inside_bounds(self.strategy._optimum()))

    def _inside_bounds(self, front: Solutions) -> Solutions:
        """The part of it that is, or else the best of the members that are. It may be empty."""
        inside = front.where(~self.views.reader.is_outside(front.X) & ~front.failed)
        if inside:
            return inside
        members = self.strategy.members
        inside = members.where(~self.views.reader.is_outside(members.X) & ~members.failed)
        return inside.optimum() if inside else inside

    def absorb_all(self) -> None:
        """For a copy of the run that is to give its result in the middle of a generation."""
        self.has_warned_of_failures = True
        self._absorb()
        self.algorithm.is_initialized = True

    # Beginning and ending

    def begin_step(self) -> None:
        self.algorithm.n_iter = self.budget.n_generations + 1
        if self.algorithm.start_time is None:
            self.algorithm.start_time = time.time()
        self.adopt_edits()

    def adopt(self, pop: Population) -> None:
        """Go on from a population that the user has assigned to `pop`."""
        assigned = self.views.assigned(pop, self.budget.n_generations)
        self.strategy._start(assigned)
        self._go_on_from(assigned)

    def adopt_edits(self) -> None:
        """Take in what the user has changed in place in `pop`, if they have looked at it."""
        if POP not in self.views.built:
            return
        members, rows = self.views.edited(self.strategy.members, self.budget.n_generations)
        if len(rows) == 0:
            self.strategy.members = members
            return
        if self.run.is_started:
            self.strategy._revise(members, rows)
        else:
            self.strategy._start(members)
        self._go_on_from(members.take(rows))

    def _go_on_from(self, adopted: Solutions) -> None:
        """The user has put these into the population, so what was bred from the old one is out of date."""
        self.history.note(adopted, self.history.batch_of(adopted.X))
        if self.run.conditions is None:
            self.history.keep(adopted)
        self.views.clear()
        self.run.is_started = True
        self.queue = self.queue.given()
        if not self.is_asynchronous:
            self.pending = self._nothing

    def end_run(self) -> None:
        """Between two generations."""
        self.algorithm.termination.terminate()
        self.algorithm.n_iter = self.budget.n_generations
        self.algorithm.termination.update(self.algorithm)
        self.algorithm.finalize()

    def _end_for_want_of_designs(self) -> bool:
        """Nothing is out and nothing new was found. Returns whether another try may find something."""
        if self.waiting or self.budget.n_in_generation:
            self._end_generation()
            return self.budget.is_running()
        if self.budget.room() > 0 and self.proposals.duplicates.own_rule is None:
            self.history.is_used_up = True
        self.end_run()
        return False

    def _is_hopeless(self) -> bool:
        if self.run.is_started or not self.first_errors:
            return False
        if any(np.isfinite(told.F).all(axis=1).any() for told, _ in self.waiting):
            return False
        if ONLY_OTHERS in self.first_errors[0]:  # the solver works, and its measurements have other names
            return True
        return len(self.first_errors) >= MOST_FIRST_ERRORS or not self.budget.is_running()

    def _give_up(self) -> None:
        """The fault is the script's and not the designs', so the journal must not count them."""
        errors, self.first_errors = self.first_errors, []
        if self.history.recorder is not None:
            self.history.recorder.remove_empty_failures()
        raise RuntimeError(f"all {len(errors)} simulations have failed, the first with:\n{errors[0]}")

    def _members(self) -> Solutions | None:
        return self.strategy.members if self.run.is_started and not self.run.conditions else None

    def warn_of_failures(self, message: str) -> None:
        """Once in a run."""
        if not self.has_warned_of_failures:
            self.has_warned_of_failures = True
            warnings.warn(message, RuntimeWarning, stacklevel=3)

    def _warn_if_stuck(self) -> None:
        n_asked = self.budget.n_told - self.n_unsolicited + len(self.pending)
        if 0 < len(self.pending) <= self.n_unsolicited and 2 * self.n_unsolicited > n_asked:
            warnings.warn(
                f"the run waits for {len(self.pending)} points, while {self.n_unsolicited} told ones were "
                "like none that was asked for. If you change X, tell the individuals that ask gave you",
                stacklevel=4,
            )
