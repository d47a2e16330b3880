"""From a pool and its weights to the instance that the algorithms solve."""

import sys
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from solvers.constraints.quota import Quota
from solvers.core.rounding import cancellation
from solvers.core.weights import require_representable
from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.pool import Pool
from solvers.ranking.objective.instance import Instance, discounts, transpose
from solvers.ranking.objective.novelty import Earnings
from solvers.ranking.objective.twins import is_needed
from solvers.ranking.objective.value import reached_at

# Far more than the first position's discount is above the last one's.
_FAR_BELOW = 1000


@dataclass(frozen=True, slots=True)
class RankingProblem:
    instance: Instance
    # The position in the pool of each of the instance's items.
    items: Indices
    # What 1 in the instance is worth in the caller's objective.
    unit: float


def build_problem(pool: Pool, sizes: Indices, weights: dict[str, float]) -> RankingProblem:
    """`sizes` counts the items of each topic; `weights` holds only the positive ones."""
    topics, constraints = pool.topics, pool.constraints
    quota, shown = constraints.quota, len(constraints.shown)
    placed = np.concatenate((constraints.shown, constraints.pinned))
    reached = reached_at(topics.starts, topics.members, topics.required, placed)
    need = topics.required - _counts(pool, placed)
    is_open = (need > 0) & (need <= quota.picks) & (topics.required <= sizes)
    is_pinned = (reached >= shown) & (reached < len(placed))

    # Topics and items that cannot count must not set the scale.
    weight = np.where(is_open | is_pinned, topics.weights, 0.0)
    relevance = pool.relevance.values.copy()
    relevance[constraints.shown] = 0
    hopeless = _hopeless(pool, weights, weight)
    relevance[hopeless] = 0
    quota = quota._replace(free=quota.free & ~hopeless)
    weight, relevance, unit = _normalised(weights, weight, relevance)
    relevance += cancellation(relevance)

    discount = discounts(len(placed) + quota.picks)
    base = weight[is_pinned] @ discount[reached[is_pinned]]
    base += relevance[constraints.pinned] @ discount[shown : len(placed)]

    scores_count = "relevance" in weights or len(topics.members) == 0
    order = pool.relevance.order if scores_count else np.arange(len(pool))
    items = order[quota.free[order]]
    kept = np.flatnonzero(is_open & (weight > 0))
    kept = kept[np.argsort(-need[kept], kind="stable")]
    renumbered = np.full(len(need), -1)
    renumbered[kept] = np.arange(len(kept))
    by_topic = transpose(topics.starts, topics.members, items, renumbered, len(kept))
    if quota.picks < len(items):
        items = items[is_needed(*by_topic, need[kept], quota.group[items], quota)]
        by_topic = transpose(topics.starts, topics.members, items, renumbered, len(kept))
    by_item = transpose(*by_topic, np.arange(len(kept)), np.arange(len(items)), len(items))
    instance = Instance(
        *by_item,
        *by_topic,
        weight=weight[kept],
        need=need[kept],
        relevance=relevance[items],
        discount=np.append(discount[len(placed) :], 0.0),
        quota=Quota(quota.picks, quota.free[items], quota.group[items], quota.low, quota.high),
        base=float(base),
    )
    return RankingProblem(instance, items, unit)


def with_novelty(pool: Pool, weights: dict[str, float], novelty: Earnings) -> RankingProblem:
    """`novelty` is itself a relevance and a coverage, so it is added to those two."""
    topics, relevance = novelty.topics, pool.relevance
    with np.errstate(over="ignore", invalid="ignore"):
        values = weights["novelty"] * novelty.items + weights.get("relevance", 0) * relevance.values
        topics = replace(topics, weights=weights["novelty"] * topics.weights)
        if "coverage" in weights:
            topics = _joined(topics, pool.topics, weights["coverage"])
    require_representable(np.abs(values).max(), topics.weights.max(initial=0))
    order = relevance.order[(-values[relevance.order]).argsort(kind="stable")]
    both = replace(pool, relevance=relevance._replace(values=values, order=order), topics=topics)
    sizes = np.bincount(topics.members, minlength=len(topics.names))
    return build_problem(both, sizes, {"coverage": 1.0, "relevance": 1.0})


def _joined(first: Topics, second: Topics, factor: float) -> Topics:
    """The same topics twice over, unless they have the same items both times."""
    if len(first.members) == len(second.members):
        return replace(first, weights=first.weights + factor * second.weights)
    items = np.arange(len(first.starts) - 1)
    holders = np.concatenate([items.repeat(np.diff(part.starts)) for part in (first, second)])
    members = np.append(first.members, second.members + len(first.names))
    return Topics(
        first.names + second.names,
        first.starts + second.starts,
        members[holders.argsort(kind="stable")],
        np.ones(len(members)),
        np.append(first.weights, factor * second.weights),
        np.append(first.required, second.required),
    )


def _hopeless(pool: Pool, weights: dict[str, float], weight: Floats) -> Flags:
    """Items whose score says "never": any ranking gains by swapping one for a best-scored item."""
    values, free = pool.relevance.values, pool.constraints.quota.free
    if "relevance" not in weights or values.min(initial=0) >= 0:
        return np.zeros(len(pool), np.bool_)
    with np.errstate(over="ignore"):
        topics = weights.get("coverage", 0) * float(weight.sum()) / weights["relevance"]
    stake = float(np.abs(values[pool.best_by_score()]).max(initial=0)) + topics
    return free & (values < -_FAR_BELOW * stake)


def _counts(pool: Pool, items: Indices) -> Indices:
    """How many of `items` each topic has."""
    topics = pool.topics
    if len(items) == 0:
        return np.zeros(len(topics.names), np.int64)
    chosen = np.zeros(len(pool), np.bool_)
    chosen[items] = True
    theirs = topics.members[chosen.repeat(np.diff(topics.starts))]
    return np.bincount(theirs, minlength=len(topics.names))


def _normalised(
    weights: dict[str, float], weight: Floats, relevance: Floats
) -> tuple[Floats, Floats, float]:
    """Both terms, weighted and scaled to at most 1. Fractions neither overflow nor underflow."""
    heaviest, highest = float(weight.max(initial=0)), float(np.abs(relevance).max(initial=0))
    coverage_size = Fraction(weights.get("coverage", 0)) * Fraction(heaviest)
    relevance_size = Fraction(weights.get("relevance", 0)) * Fraction(highest)
    unit = max(coverage_size, relevance_size) or Fraction(1)
    return (
        weight / (heaviest or 1) * float(coverage_size / unit),
        relevance / (highest or 1) * float(relevance_size / unit),
        float(unit) if unit <= sys.float_info.max else np.inf,
    )
