"""The `diversity` and `breadth` knobs as weights. docs/objective.md gives the table."""

import sys
from dataclasses import dataclass
from typing import Literal

from solvers.core.checks import number
from solvers.core.errors import InputError
from solvers.core.weights import Preference
from solvers.pool import Pool
from solvers.profiles.breadth import broad_share
from solvers.profiles.model import variety_share

Breadth = float | Literal["auto"]

# `top_hit`, as a share of `novelty` and `representation` together. From the first of these up it
# says that the scores are trusted, so their cliffs are kept. The knobs give it one of the others.
KEEPS_CLIFFS_FROM, _KEEPING_CLIFFS, _CROSSING_CLIFFS = 0.1, 0.2, 0.05


@dataclass(frozen=True, slots=True)
class Knobs:
    diversity: float
    # None leaves it to be judged from the request.
    breadth: float | None


def with_breadth(
    preference: Preference, breadth: Breadth | None, has_profile: bool = False
) -> Knobs | dict[str, float]:
    if breadth is None or (isinstance(breadth, str) and breadth == "auto"):
        return preference if isinstance(preference, dict) else Knobs(preference, None)
    if isinstance(preference, dict):
        raise InputError("weights", "cannot be sent with breadth, which sets it; send one.")
    if has_profile:
        raise InputError("profile", "takes the place of breadth; send one of the two.")
    if isinstance(breadth, str):
        raise InputError("breadth", 'must be a number from 0 to 1, or "auto".')
    return Knobs(preference, number("breadth", breadth, 0, 1))


def profile_weights(
    pool: Pool, diversity: float, breadth: float, keeps_cliffs: bool
) -> dict[str, float]:
    """Up to the default, variety displaces the scores. Past it, the page grows broader."""
    variety, width = variety_share(diversity), _width(diversity, breadth)
    weights = {"novelty": variety * (1 - width), "representation": variety * width}
    if diversity < 1:
        top_hit = variety * (_KEEPING_CLIFFS if keeps_cliffs else _CROSSING_CLIFFS)
        weights = {"relevance": (1 - variety) / pool.relevance.span, **weights, "top_hit": top_hit}
    return _positive(weights)


def dispersion_weights(
    pool: Pool, diversity: float, breadth: float, mean_distance: float
) -> dict[str, float]:
    """For `qptas`. At breadth 1, an item at the mean distance gains the range of the scores."""
    # Each item has half a share in its pairs on the page, and all of those with shown items.
    partners = max(max(pool.constraints.size - 1, 0) / 2 + len(pool.constraints.shown), 0.5)
    # Distance alone promotes outliers, which under a narrow query are junk.
    rate = (1 + 3 * _width(diversity, breadth)) / 4 / partners / mean_distance
    relevance = (1 - diversity) / pool.relevance.span
    return _positive(
        {"relevance": relevance, "dispersion": diversity * rate, "top_hit": 1 - diversity}
    )


def score_weights(pool: Pool) -> dict[str, float]:
    return _positive({"relevance": 1 / pool.relevance.span})


def _width(diversity: float, breadth: float) -> float:
    """Ignoring the scores, as diversity 1 does, is as broad as a page can be."""
    return 1 - (1 - broad_share(breadth)) * (1 - max(2 * diversity - 1, 0.0) ** 2)


def _positive(weights: dict[str, float]) -> dict[str, float]:
    return {name: min(weight, sys.float_info.max) for name, weight in weights.items() if weight > 0}
