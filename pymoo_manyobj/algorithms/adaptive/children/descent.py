"""Children that descend toward the front in many variables at once, and children that spread their finds."""

import numpy as np
from numpy.typing import NDArray

from ....engine.run import Run
from ....kernels.scaling import spans
from ....kernels.strategy import MOST_COUPLED
from ....kernels.variation import integers
from ....operators.sbx_mating import winners
from ....space.solutions import Solutions
from .cusp import CoordinateEpisode
from .episode import Episode
from .kind import Backoff, Findings, Offspring, VariationOperator


class Descent(VariationOperator):
    """CMA-ES on the variables that lead toward the front, for narrow valleys and for many variables.

    It runs in episodes with rests between them. Its samples seldom survive while it learns, so it does not
    compete for a share. It claims one by what it gains for each evaluation, beside what jumps gain.
    At a cusp it goes on in one variable at a time.
    """

    name = "descent"
    _has_met_cusp = False  # and every episode since then has paid

    def begin(self, run: Run, findings: Findings) -> None:
        super().begin(run, findings)
        self.least_share = 0.0
        self._n_episodes = 0
        self._rest = Backoff(*self.settings.rests)

    def least_batch(self, run: Run) -> float:
        return 0.0  # its children are worth less for coming late

    def look_at(self, run: Run, parents: Solutions) -> None:
        findings = self.findings
        self._parents = parents
        if findings.jump_gain > self.settings.clear_gain:
            self._rest.shorten()
        if findings.episode is not None and self._has_wrong_columns(findings.episode):
            findings.episode = None
        if findings.episode is not None and findings.episode.is_at_cusp:
            self._has_met_cusp = True
            self._begin_at_cusp(run, findings.episode.point, None, findings.episode.columns)
        if findings.episode is not None and findings.episode.is_over:
            self._has_met_cusp &= findings.episode.has_paid
            self._rest.begin(findings.episode.has_paid)
            findings.episode = None
        if findings.episode is None:
            self._rest_or_begin(run, parents)
        self.claim = 0.0 if findings.episode is None else self._claim(findings.episode)

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        assert self.findings.episode is not None
        return self.findings.episode.make(run, parents, n)

    def learn(self, run: Run, children: Solutions, notes: NDArray) -> None:
        if self.findings.episode is not None:
            tolerance = self._parents.cv.max()  # as strict with the constraints as the survival has been
            self.findings.episode.learn(children, notes, spans(self._parents.F), tolerance)

    def _has_wrong_columns(self, episode: Episode | CoordinateEpisode) -> bool:
        """Roles may be corrected during an episode. One that learns couplings has much to lose by ending."""
        is_right = self.findings.roles.toward[episode.columns]
        return is_right.mean() < (0.5 if len(is_right) <= MOST_COUPLED else 1.0)

    def _rest_or_begin(self, run: Run, parents: Solutions) -> None:
        self._rest.left -= run.generation_share
        roles = self.findings.roles
        if self._rest.left > 0 or not roles.are_known or np.count_nonzero(roles.toward) < 2:
            return
        anchor = int(winners(run, len(parents), (1,))[0])
        columns = np.flatnonzero(roles.toward)
        if self._has_met_cusp:
            self._begin_at_cusp(run, parents.X[anchor], parents.F[anchor], columns)
        else:
            self._n_episodes += 1
            self.findings.episode = Episode(run, parents, anchor, columns, self._n_episodes, self.settings)

    def _begin_at_cusp(self, run: Run, start: NDArray, F: NDArray | None, columns: NDArray) -> None:
        self._n_episodes += 1
        self.findings.episode = CoordinateEpisode(run, start, F, columns, self._n_episodes, self.settings)

    def _claim(self, episode: Episode | CoordinateEpisode) -> float:
        settings = self.settings
        own = max(episode.gain, 0.0) + settings.slight_gain
        merit = own**2 / (own**2 + (settings.jump_worth * self.findings.jump_gain) ** 2)
        use = min(max(self.findings.beside_usual(Graft.name), settings.least_use), 1.0)
        least, most = settings.descent_claims
        return max(most * merit * use, least)


class Graft(VariationOperator):
    """Any parent, with the values that the descent has reached."""

    name = "descent_graft"

    def least_batch(self, run: Run) -> float:
        return 0.0

    def look_at(self, run: Run, parents: Solutions) -> None:
        self.least_share = 0.0 if self.findings.episode is None else self.settings.least_spreading_share

    def make(self, run: Run, parents: Solutions, n: int) -> Offspring:
        episode = self.findings.episode
        assert episode is not None
        codes = parents.X.take(integers(run.rng, len(parents), n), axis=0)
        codes[:, episode.columns] = episode.centre
        return codes, None
