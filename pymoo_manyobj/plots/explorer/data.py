"""What a page shows, as values that JSON can hold. `assets/designs.js` reads them."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...decision.designs import Designs
from ...decision.explain.explanation import Explanation
from ...decision.landmarks import corners, knee
from ...tables.table import MOST_ON_A_PAGE, check_size
from ..labels import colour, printable
from .columns import objective_columns, other_columns
from .question import question_of
from .sets import MOST_PICKS, DesignSet


def page_data(sets: Sequence[DesignSet], notes: Sequence[str]) -> dict[str, Any]:
    """The sets joined into columns. The knee and the corners are those of all sets together."""
    filled = [each.designs for each in sets if len(each.designs)]
    if not filled:
        raise ValueError("; ".join(["there are no designs to show", *notes]))
    check_size(
        sum(map(len, filled)), max(len(each.objectives) + len(each.others) for each in filled), MOST_ON_A_PAGE
    )
    objectives = objective_columns(filled)
    F = _common_objectives(filled)
    feasible = np.concatenate([designs.feasible for designs in filled])
    n_rivals = len(F) - sets[-1].is_baseline or 1
    candidates = np.flatnonzero(feasible[:n_rivals]) if feasible[:n_rivals].any() else np.arange(n_rivals)
    starts = np.cumsum([0, *(len(each.designs) for each in sets)]).tolist()
    picks = [
        start + each.designs.rows.tolist().index(row)
        for start, each in zip(starts, sets, strict=False)
        for row in each.picks
    ]
    stated = [designs for designs in filled if designs.stated]
    return {
        "sets": [_set(each) for each in sets],
        "rows": [row for designs in filled for row in designs.rows.tolist()],
        "objectives": objectives,
        "others": other_columns(filled, objectives),
        "knee": int(candidates[knee(F[candidates])]),
        "corners": candidates[corners(F[candidates])].tolist(),
        "baseline": len(F) - 1 if sets[-1].is_baseline else None,
        "picks": picks,
        "mostPicks": MOST_PICKS,
        "question": list(map(printable, question_of(filled[0]))),
        "focusNames": [each.stated_name for each in stated[0].objectives] if stated else None,
        "constraints": list(dict.fromkeys(printable(rule) for designs in stated for rule in designs.rules)),
        "fingerprint": zlib.crc32((F + 0.0).tobytes()),  # a link's picks hold only for the same designs
        "notes": [printable(note) for note in notes],
    }


def explanation_data(explanation: Explanation) -> dict[str, Any]:
    """`assets/explanation.js` reads it."""
    outputs = [
        {"name": printable(name), "fit": _rounded(effects.fit), "shares": list(map(_rounded, effects.shares))}
        for name, effects in explanation.models.effects.items()
    ]
    progress = explanation.progress
    return {
        "sentences": explanation.sentences,
        "variables": list(map(printable, explanation.models.variables)),
        "outputs": outputs,
        "progress": progress and {"x": progress.evaluations.tolist(), "y": progress.hypervolume.tolist()},
    }


def _rounded(share: float) -> float | None:
    return round(float(share), 3) if np.isfinite(share) else None


def _set(each: DesignSet) -> dict[str, Any]:
    label = printable(each.label)
    return {"label": label, "size": len(each.designs), "series": each.series, "colour": colour(each.series)}


def _common_objectives(sets: Sequence[Designs]) -> NDArray:
    """All minimised. A logarithm is taken only where every set's problem takes it."""
    columns = []
    for parts in zip(*(designs.objectives for designs in sets), strict=True):
        log = all(part.log for part in parts)
        columns.append(np.concatenate([replace(part, log=log).minimised() for part in parts]))
    return np.column_stack(columns)
