"""Designs on their way from a proposal to their evaluation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

STORED_FIELDS = ("codes", "keys", "slots", "tags", "tickets", "is_given")  # as checkpoints name them


@dataclass(eq=False)
class Batch:
    """One row per design."""

    codes: NDArray
    keys: NDArray  # by which the history knows them
    slots: NDArray  # their rows in the proposal, such as the particle that flew there
    tags: NDArray  # a mating's marks, which stay with a design however late it comes back
    trial_ids: NDArray  # serial numbers, or 0 for a design that the strategy has not proposed
    is_given: NDArray  # whether the user has chosen it

    @classmethod
    def joined(cls, parts: list["Batch"]) -> "Batch":
        fields_of_parts = [vars(part).values() for part in parts]
        return cls(*[np.concatenate(field) for field in zip(*fields_of_parts, strict=True)])

    @classmethod
    def of(cls, fields: dict[str, NDArray]) -> "Batch":
        return cls(*[fields[name] for name in STORED_FIELDS])

    def fields(self) -> dict[str, NDArray]:
        return dict(zip(STORED_FIELDS, vars(self).values(), strict=True))

    def __len__(self) -> int:
        return len(self.trial_ids)

    def __add__(self, other: "Batch") -> "Batch":
        if not (self and other):
            return other or self
        return Batch.joined([self, other])

    def __getitem__(self, rows: slice | NDArray) -> "Batch":
        return Batch(*[field[rows] for field in vars(self).values()])

    def having(self, trial_ids: ArrayLike) -> "Batch":
        return self[np.isin(self.trial_ids, trial_ids)]

    def without(self, others: "Batch") -> "Batch":
        return self[~np.isin(self.trial_ids, others.trial_ids)] if self else self

    def given(self) -> "Batch":
        return self[self.is_given] if self else self

    def order_of_proposal(self) -> NDArray | None:
        """The rows by their trial_ids; None if they are in that order."""
        if np.count_nonzero(self.trial_ids[1:] < self.trial_ids[:-1]):
            return np.argsort(self.trial_ids, kind="stable")
        return None
