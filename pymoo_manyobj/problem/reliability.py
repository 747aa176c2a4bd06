"""The shares of parts that must meet the constraints."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .. import checks
from ..space.constraints import Constraint

DEFAULT_SHARE = 0.99
LEAST_SHARE, MOST_SHARE = 0.5, 1 - 1e-9
RELIABILITY = "reliability"  # the column of a design's estimated share


class Requirement(NamedTuple):
    limits: list[int]  # by their place in G
    share: float  # of the parts must meet them all


def requirements_of(
    reliability: Any, limits: Sequence[Constraint], known: Sequence[Constraint]
) -> list[Requirement]:
    """The constraints that a dict does not name must hold together in the default share."""
    for limit in limits:
        if limit.is_equality:
            raise ValueError(
                f"under scatter no part meets {limit.text!r} exactly: give it a range, as in 1 <= x <= 2"
            )
    if not isinstance(reliability, Mapping):
        share = DEFAULT_SHARE if reliability is None else _checked("reliability", reliability)
        if reliability is not None and not limits:
            raise ValueError("reliability needs a constraint on a measurement, and there is none")
        return [Requirement(list(range(len(limits))), share)] if limits else []
    requirements, rest = [], set(range(len(limits)))
    for text, share in reliability.items():
        named = [k for k, limit in enumerate(limits) if _is_called(limit, text)]
        if any(_is_called(each, text) for each in known) and not named:
            raise ValueError(
                f"reliability names {text!r}, which is on variables alone and so judges nominal values"
            )
        if not named:
            hint = checks.suggestion(str(text), [limit.source for limit in limits], cutoff=0.3)
            raise ValueError(f"reliability names {text!r}, which is none of the constraints.{hint}")
        requirements.append(Requirement(named, _checked(f"the reliability of {text!r}", share)))
        rest -= set(named)
    return [*requirements, Requirement(sorted(rest), DEFAULT_SHARE)] if rest else requirements


def _is_called(constraint: Constraint, text: Any) -> bool:
    written = "".join(str(getattr(text, "__name__", text)).split())
    return written in ("".join(constraint.source.split()), "".join(constraint.text.split()))


def _checked(name: str, share: Any) -> float:
    if not (isinstance(share, numbers.Real) and LEAST_SHARE <= float(share) <= MOST_SHARE):
        raise ValueError(
            f"{name} must be a share of at least {LEAST_SHARE} and below 1, such as 0.99, not {share!r}"
        )
    return float(share)
