"""Children that take a long step in one variable, and children that repeat the steps that paid."""

import numpy as np
from numpy.typing import NDArray

from ....engine.run import Run
from ....kernels.scaling import in_spans, spans
from ....kernels.variation import integers
from ....operators.sbx_mating import winners
from ....space.solutions import Solutions
from ....space.steps import log_uniform, stepped
from .kind import Findings, Offspring, VariationOperator

LOOK_EVERY = 4  # generations, once the population has settled


class Jump(VariationOperator):
    """Leaves local optima, and so mostly moves a variable in which the parents have stopped differing.

    Some jumps repeat a length that has lately paid, which learns how far apart the optima are. A few
    redraw any one variable instead, which finds separate pieces of a front that were lost early.
    """

    name = "jump"

    def begin(self, run: Run, findings: Findings) -> None:
        super().begin(run, findings)
        has_lengths = (run.variables.real | run.variables.integer).any()
        self.claim = self.settings.jump_claim if has_lengths else self.settings.flip_claim
        self.least_share = self.settings.least_spreading_share if has_lengths else 0.0
        self._wait = 0.0  # generations until it looks at the parents again
        self._good_lengths = np.empty(0)

    def look_at(self, run: Run, parents: Solutions) -> None:
        self._wait -= run.generation_share
        if self._wait > 0:
            return
        self._wait = LOOK_EVERY if self.is_settled(run) else 1.0
        self._spans = spans(parents.F)
        width = run.xu - run.xl
        spread = parents.X.std(axis=0) + self.settings.least_spread * width
        chances = width / np.where(width > 0, spread, 1.0)
        chances[self.findings.roles.toward] *= self.settings.toward_weight
        self._wheel = chances.cumsum()

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        origins = winners(run, len(parents), (n,))
        starts = parents.X.take(origins, axis=0)
        columns = self._pick_variables(run, n)
        lengths = self._pick_lengths(run, n)
        codes = stepped(run.variables, run.rng, starts, columns, lengths)
        for row in np.flatnonzero(run.rng.random(n) < self.settings.redrawn_share).tolist():
            column = columns[row] = int(run.rng.random() * len(run.xl))
            codes[row] = starts[row]
            codes[row, column] = run.variables.draw(run.rng, column)
            lengths[row] = np.nan
        return codes, np.column_stack([columns, lengths, starts, parents.F.take(origins, axis=0)])

    def learn(self, run: Run, children: Solutions, notes: NDArray) -> None:
        findings, memory = self.findings, self.settings.gain_memory
        sound = ~children.failed
        children, notes = children.where(sound), notes[sound]
        columns = notes[:, 0].astype(np.int64)
        starts, starts_F = notes[:, 2 : 2 + len(run.xl)], notes[:, 2 + len(run.xl) :]
        changes = in_spans(children.F - starts_F, self._spans)
        gains = np.maximum(-changes, 0.0).sum(axis=1)
        losses = np.maximum(changes, 0.0).sum(axis=1)
        is_telling = _differ_only_in(columns, starts, children.X)
        findings.roles.record(columns, np.where(is_telling, gains, 0.0), np.where(is_telling, losses, 0.0))
        findings.jump_gain *= max(1 - len(children) / memory, 0.0)
        for row in np.flatnonzero((losses == 0) & (gains > 0)).tolist():
            findings.jump_gain += gains[row] / changes.shape[1] / max(memory, len(children))
            self._remember(columns[row], children.X[row, columns[row]], length=notes[row, 1])

    def _remember(self, column: int, value: float, length: float) -> None:
        findings, n_kept = self.findings, self.settings.n_recalled
        if findings.roles.toward[column]:
            findings.good_values = [*findings.good_values, (column, value)][-n_kept:]
        if not np.isnan(length):  # a redraw has none
            self._good_lengths = np.append(self._good_lengths, length)[-n_kept:]

    def _pick_variables(self, run: Run, n: int) -> NDArray:
        columns = self._wheel.searchsorted(run.rng.random(n) * self._wheel[-1])
        roles = self.findings.roles
        if not roles.are_known:
            untested = run.rng.permutation(roles.untested)[:n]
            columns[: len(untested)] = untested
        return columns

    def _pick_lengths(self, run: Run, n: int) -> NDArray:
        settings = self.settings
        lengths = log_uniform(run.rng, *settings.jump_lengths, n)
        if len(self._good_lengths):
            recalled = self._good_lengths[integers(run.rng, len(self._good_lengths), n)]
            lengths = np.where(run.rng.random(n) < settings.recalled_share, recalled, lengths)
        return lengths


def _differ_only_in(columns: NDArray, starts: NDArray, ends: NDArray) -> NDArray:
    """A child that a repair or the rule against duplicates has moved says nothing of its variable's role."""
    differs = starts != ends
    differs[np.arange(len(columns)), columns] = False
    return ~differs.any(axis=1)


class Echo(VariationOperator):
    """Gives a parent about half of the jumps' latest finds, which crossover would take long to spread."""

    name = "echo"

    def look_at(self, run: Run, parents: Solutions) -> None:
        # A find that the best parent and the middle one have is not news.
        best, middle = parents.X[0], parents.X[len(parents) // 2]
        has_news = any(x != best[j] or x != middle[j] for j, x in self.findings.good_values)
        self.least_share = self.settings.least_spreading_share if has_news else 0.0

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        finds = self.findings.good_values
        codes = parents.X.take(winners(run, len(parents), (n,)), axis=0)
        takers = run.rng.random((len(finds), n)) < 0.5
        takers[-1] |= ~takers.any(axis=0)  # a mere copy of its parent would waste an evaluation
        for (column, value), rows in zip(finds, takers, strict=True):
            codes[rows, column] = value
        return codes, None
