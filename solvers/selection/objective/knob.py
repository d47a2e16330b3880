"""The `diversity` and `breadth` knobs as weights. docs/objective.md gives the table."""

import sys
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from solvers.core.checks import number
from solvers.core.errors import InputError
from solvers.core.weights import Preference
from solvers.pool import Pool
from solvers.selection.objective.breadth import BROADEST
from solvers.selection.objective.similarity import IDENTITY

Breadth = float | Literal["auto"]

# What these are worth at breadth 1 and diversity 0.5, where the range of the scores is worth 1.
_DISTINCT_ITEM = 1.5
_NEW_TOPICS = 5.0
# Distance alone promotes junk, so beside representation it only settles close calls.
_DISTANCE, _DISTANCE_ALONE = 0.1, 1.0
# At breadth 0, `novelty` does most of the work of `relevance`, which keeps this share of its own.
_NOVELTY, _LEAST_SHARE = 5.0, 0.25


@dataclass(frozen=True, slots=True)
class Knobs:
    diversity: float
    # None leaves it to be judged from the request.
    breadth: float | None


def with_breadth(preference: Preference, breadth: Breadth | None) -> Knobs | dict[str, float]:
    if breadth is None or (isinstance(breadth, str) and breadth == "auto"):
        return preference if isinstance(preference, dict) else Knobs(preference, None)
    if isinstance(preference, dict):
        raise InputError("weights", "cannot be sent with breadth, which sets it; send one.")
    if isinstance(breadth, str):
        raise InputError("breadth", 'must be a number from 0 to 1, or "auto".')
    return Knobs(preference, number("breadth", breadth, 0, 1))


def dispersion_share(knobs: Knobs) -> float:
    """It comes in only as `novelty` goes out, past any breadth that is judged."""
    return max(1 - (1 - max(knobs.diversity, knobs.breadth or 0.0)) / (1 - BROADEST), 0.0)


def knob_weights(
    pool: Pool, diversity: float, breadth: float, mean_distance: float, terms: Collection[str]
) -> dict[str, float]:
    """Weights on those of `terms` that can tell the items apart."""
    # A page answers to the logarithm of a weight, so below 0.5 the weights start as a cube.
    variety = diversity * min(2 * diversity, 1.0) ** (2 * (1 - breadth**6))
    # Ignoring the scores, as diversity 1 does, is as broad as a page can be.
    width = 1.0 if diversity == 1 else breadth + (1 - breadth) * max(2 * diversity - 1, 0.0) ** 1.5
    rates = _rates(pool, width, mean_distance, terms)
    if "representation" in terms and "dispersion" in rates:
        rates["dispersion"] *= dispersion_share(Knobs(diversity, breadth))
    weights = {name: variety * rates[name] for name in terms if name in rates}
    relevance = 1.0
    if any(weights.values()):
        relevance = (1 - variety) * _share(width)
        weights["top_hit"] = relevance if breadth < 1 else 0.0
    weights = {"relevance": relevance / pool.relevance.span, **weights}
    return {name: min(weight, sys.float_info.max) for name, weight in weights.items() if weight > 0}


def _rates(
    pool: Pool, width: float, mean_distance: float, terms: Collection[str]
) -> dict[str, float]:
    rates = {}
    if mean_distance > 0:
        stands_alone = "representation" not in terms
        worth = _DISTANCE_ALONE * _share(width) ** 2 if stands_alone else _DISTANCE * width
        # Each item has half a share in its pairs on the page, and all of those with shown items.
        partners = max(pool.constraints.size - 1, 0) / 2 + len(pool.constraints.shown)
        rates["dispersion"] = worth / max(partners, 0.5) / mean_distance
        rates["representation"] = _DISTINCT_ITEM / IDENTITY * width
    heaviest, per_item = pool.topics.usual_weight()
    if heaviest:
        # Squared, since it pays as much for the topic of a badly scored item as for any other.
        rates["coverage"] = _NEW_TOPICS * width**2 / per_item / heaviest
    if rates:
        rates["novelty"] = _NOVELTY * (1 - width)
    return rates


def _share(width: float) -> float:
    return width + (1 - width) * _LEAST_SHARE
