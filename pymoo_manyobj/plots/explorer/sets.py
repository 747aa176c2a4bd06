"""Sets of designs that share a page, and so have the same objectives in the same order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.core.result import Result

from ... import checks
from ...decision.designs import Designs, designs_of, maximizing
from ...decision.designs.picking import entries_of, maximized_positions
from ...decision.designs.sources import is_table_file
from ...storage.sources import is_dict_of_columns, is_path
from ...tables import Dialect
from ...tables.wording import listed, setting, short
from ..labels import numbered_objectives

UNLABELLED = "Front"
MOST_PICKS = 12  # each has a colour, and they fit side by side on a sheet


@dataclass(frozen=True)
class DesignSet:
    """Designs that are drawn in one colour. They need not be non-dominated."""

    label: str
    designs: Designs
    series: int  # which colour and shape
    picks: Sequence[int] = ()  # by their `rows`
    is_baseline: bool = False


def sets_of(
    source: Any, problem: Any, objectives: Any, maximize: Any, names: Any, dialect: Dialect
) -> list[DesignSet]:
    sources = _labelled(source)
    if not sources:
        raise ValueError("there is no set of designs to show")
    if dialect != Dialect() and not any(map(is_table_file, sources.values())):
        raise ValueError("delimiter, decimal, header and encoding describe a CSV file, and none was given")
    found = [
        designs_of(each, _origin(label), objectives, dialect, problem) for label, each in sources.items()
    ]
    _check_counts(found)
    found, own_names = _aligned(found, renamed=names is not None)
    shown_names = own_names if names is None else _checked_names(names, len(own_names))

    maximized = maximized_positions(found[0], maximize, shown_names)
    for designs in found:  # what one set's problem states holds for the others
        maximized |= {k for k, objective in enumerate(designs.objectives) if objective.maximized}
    return [
        DesignSet(label, maximizing(designs.named(shown_names), maximized), series)
        for series, (label, designs) in enumerate(zip(sources, found, strict=True))
    ]


def with_picks(sets: list[DesignSet], picks: Any) -> list[DesignSet]:
    if picks is None:
        return sets
    if not isinstance(picks, Mapping) and len(sets) > 1:
        raise ValueError(f"with several sets, picks must be a dict such as {{{sets[0].label!r}: [0, 3]}}")
    by_label = (
        {str(label): rows for label, rows in picks.items()}
        if isinstance(picks, Mapping)
        else {sets[0].label: picks}
    )
    if unknown := by_label.keys() - {each.label for each in sets}:
        raise ValueError(
            f"picks names {listed(sorted(unknown))}, and the sets are {listed([each.label for each in sets])}"
        )
    sets = [replace(each, picks=_checked_rows(by_label.get(each.label, ()), each.designs)) for each in sets]
    checks.whole("the number of picks", sum(len(each.picks) for each in sets), 0, MOST_PICKS)
    return sets


def _checked_rows(rows: Any, designs: Designs) -> list[int]:
    checked = [checks.whole("each of picks, a row from 0,", row, 0) for row in np.ravel(rows).tolist()]
    if absent := sorted(set(checked) - set(designs.complete().rows.tolist())):
        raise ValueError(
            f"picks names row {listed(absent)}, where {designs.origin} has no design with all its objectives"
        )
    return list(dict.fromkeys(checked))


def with_baseline(sets: list[DesignSet]) -> list[DesignSet]:
    """The first that there is comes last, as a set of its own."""
    for designs in (each.designs for each in sets):
        if designs.baseline is not None and np.isfinite(designs.baseline.F).all():
            baseline = designs.baseline.named([objective.name for objective in designs.objectives])
            return [*sets, DesignSet("Baseline", baseline, len(sets), is_baseline=True)]
    return sets


def _labelled(source: Any) -> dict[str, Any]:
    if isinstance(source, Mapping) and not is_dict_of_columns(source):
        labels, sets = [str(label) for label in source], list(source.values())
    else:
        is_list = isinstance(source, list | tuple) and all(
            isinstance(each, Result) or is_path(each) for each in source
        )
        sets = list(source) if is_list else [source]
        labels = [_own_label(each) for each in sets]
        if len(set(labels)) < len(labels) and all(map(is_path, sets)):
            labels = [str(path) for path in sets]  # files of one name in several folders
    return {
        label if labels.count(label) == 1 else f"{label} ({number})": each
        for number, (label, each) in enumerate(zip(labels, sets, strict=True), start=1)
    }


def _own_label(source: Any) -> str:
    if is_path(source):
        return Path(source).stem
    algorithm = source.algorithm if isinstance(source, Result) else None
    return UNLABELLED if algorithm is None else type(algorithm).__name__


def _origin(label: str) -> str:
    return "the source" if label == UNLABELLED else f"the set {short(label)!r}"


def _check_counts(found: Sequence[Designs]) -> None:
    first = found[0]
    for designs in found:
        if len(designs.objectives) != len(first.objectives):
            raise ValueError(
                f"{first.origin} has {len(first.objectives)} objectives and {designs.origin} has "
                f"{len(designs.objectives)}: sets on one page need the same, which a table can be told with "
                f"{setting('objectives')}"
            )


def _aligned(found: Sequence[Designs], renamed: bool) -> tuple[list[Designs], list[str]]:
    """Each set with its objectives in the order of the first that names them, and those names."""
    names: list[str] = []
    aligned = []
    for designs in found:
        own = [objective.name for objective in designs.objectives]
        if any(own) and not names:
            names = own
        if sorted(own) == sorted(names):
            in_order = sorted(designs.objectives, key=lambda objective: names.index(objective.name))
            designs = designs if own == names else replace(designs, objectives=in_order)
        elif any(own) and not renamed:
            raise ValueError(
                f"{designs.origin} has the objectives {listed(own)}, and an earlier set has {listed(names)}: "
                f"if they are the same in that order, give them common names with {setting('names')}"
            )
        aligned.append(designs)
    numbered = numbered_objectives(len(found[0].objectives))
    return aligned, [name or stand_in for name, stand_in in zip(names or numbered, numbered, strict=True)]


def _checked_names(names: Any, n_obj: int) -> list[str]:
    names = [str(name) for name in entries_of(names)]
    if len(names) != n_obj:
        raise ValueError(f"names has {len(names)} entries for {n_obj} objectives")
    return names
