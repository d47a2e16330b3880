"""The shipped profiles, and the judge that says how far a query is of each kind.

benchmarks/fit_defaults.py fits all three. docs/objective.md gives the reasons for each clue.
"""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from solvers.kernels.arrays import Floats
from solvers.kernels.compiled import kernel
from solvers.profiles.features import Features
from solvers.profiles.neighbours import spread_over_affinity
from solvers.profiles.profile import Profile
from solvers.profiles.signs import Signs

SHIPPED_FOLDER = Path(__file__).parent / "shipped"
# Less than this changes few pages, and would cost a second profile's work.
_LEAST_BREADTH = 0.2
# A few odd pools lie far outside this range of `core`, and are no surer for it.
_LEAST_CORE, _MOST_CORE = 0.55, 1.5


class Defaults(NamedTuple):
    narrow: Profile
    broad: Profile
    # What a unit of each clue adds to the log odds of the broad profile's share.
    judge: Mapping[str, float]


SHIPPED = Defaults(
    Profile.load(SHIPPED_FOLDER / "narrow.json"),
    Profile.load(SHIPPED_FOLDER / "broad.json"),
    json.loads((SHIPPED_FOLDER / "judge.json").read_bytes()),
)


def broad_share(breadth: float) -> float:
    """The broad profile's part of a blend. A little of it goes a long way, so it starts slowly."""
    return breadth**2


def judge_breadth(clues: Mapping[str, float], trust: float, judge: Mapping[str, float]) -> float:
    log_odds = sum(judge[name] * value for name, value in clues.items())
    breadth = math.sqrt(trust * (1 + math.tanh(log_odds / 2)) / 2)
    return round(breadth, 2) if breadth >= _LEAST_BREADTH else 0.0


def breadth_clues(features: Features, signs: Signs) -> dict[str, float]:
    """Those that the request allows. None depends on k, or on the level of the scores."""
    clues, inputs, layout = {"constant": 1.0}, features.inputs, features.layout
    if "scores" in inputs:
        tail, step = _tail_and_step(features.slope)
        clues |= {"has_scores": 1.0, "tail": tail, "step": step}
    if "distances" in inputs:
        core = spread_over_affinity(layout.sample, layout.rows, layout.means, layout.counts)
        clues |= {"has_distances": 1.0, "core": min(max(core, _LEAST_CORE), _MOST_CORE)}
        if "order" in inputs:
            agreement, length = signs["agreement"], len(features.slope)
            clues["drift"] = _drift(agreement, layout.ranks, layout.counts, length)
    if "query" in inputs:
        shared = layout.counts @ features.query_match.words / max(layout.counts.sum(), 1)
        clues |= {"has_query": 1.0, "query_shared": float(shared)}
    return clues


@kernel
def _drift(agreement: Floats, ranks: Floats, counts: Floats, length: int) -> float:
    """About the correlation of a high rank with agreement."""
    total, covariance = 0.0, 0.0
    for item in range(len(ranks)):
        total += counts[item]
        covariance += counts[item] * (0.5 - ranks[item] / max(length, 1)) * agreement[item]
    return covariance / max(total, 1.0) * math.sqrt(12)


@kernel
def _tail_and_step(scores: Floats) -> tuple[float, float]:
    """The height of the worst quarter, and the largest step in the better half.

    Both are shares of the way from the second worst score to the second best.
    """
    count = len(scores)
    if count < 4 or not scores[1] > scores[-2]:
        return 0.0, 0.0
    span, tail, step = scores[1] - scores[-2], 0.0, 0.0
    for share in (0.75, 0.85, 0.95):
        place = 1 + share * (count - 3)
        above, below = scores[int(place)], scores[int(place) + 1]
        tail += (above + place % 1 * (below - above) - scores[-2]) / 3
    for place in range(1, count // 2):
        step = max(step, scores[place] - scores[place + 1])
    return tail / span, step / span
