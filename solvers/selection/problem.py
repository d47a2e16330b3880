"""A request for a selection, as an objective to maximise."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from solvers.core.budget import Budget
from solvers.core.rounding import cancellation
from solvers.core.weights import require_representable
from solvers.distances.pairwise import Distances
from solvers.distances.sources import Sources, build_distances
from solvers.kernels.arrays import Flags
from solvers.pool import Pool
from solvers.profiles.model import PoolModel
from solvers.profiles.profile import Profile
from solvers.selection.distance_limits import refuse_slow_distances
from solvers.selection.feasibility.presolve import pinning_leader, presolved
from solvers.selection.objective import valuation
from solvers.selection.objective.knob import Knobs
from solvers.selection.objective.terms import Term, weighted_sum
from solvers.selection.objective.value import Objective


@dataclass(slots=True)
class Problem:
    pool: Pool
    sources: Sources
    distances: Distances
    # As they were used; None when the caller sent weights.
    knobs: Knobs | None
    # Whether the best-scored free item was made the last of the pinned ones.
    has_leader: bool
    # Both hold only the terms with a positive weight.
    weights: dict[str, float]
    terms: dict[str, Term]
    objective: Objective
    # What 1 in `objective` is worth to the caller.
    unit: float
    model: PoolModel
    # The caller's own, if any.
    profile: Profile | None


def build_problem(
    pool: Pool,
    sources: Sources,
    preference: Knobs | dict[str, float],
    knob_terms: Collection[str],
    budget: Budget | None = None,
    *,
    profile: Profile | None = None,
    keeps_own_order: bool = False,
) -> Problem:
    has_profiles = valuation.weighs_profiles(preference, knob_terms)
    has_dispersion = isinstance(preference, dict) and preference.get("dispersion")
    distances = build_distances(sources, pool, may_be_rough=has_profiles and not has_dispersion)
    if budget and (has_dispersion or any(rule.min_distance for rule in pool.constraints.rules)):
        refuse_slow_distances(pool.constraints, distances, budget, bool(has_dispersion))
    model = valuation.build_model(pool, sources, distances, preference, profile)
    has_promises = has_profiles and not keeps_own_order
    if has_promises and model.has_duplicates:
        ignores_scores = model.pool is not pool
        pool = _with_spent_last(pool, model.is_spent | (model.is_duplicate & ignores_scores))
    pool = presolved(pool, distances, budget)
    knobs = None
    if isinstance(preference, dict):
        weights = {name: weight for name, weight in preference.items() if weight > 0}
        pool.notices.extend(valuation.idle_terms(pool, weights, distances))
    else:
        weights, knobs = valuation.weigh_knobs(pool, model, preference, knob_terms, profile)
    if profile and "novelty" in weights:
        pool.notices.extend(model.lacks(profile))
    terms = valuation.build_terms(pool, model, weights, profile)
    leads = "top_hit" in weights and not keeps_own_order
    if leads and not (has_promises and _leader_is_a_repeat(pool, model)):
        pool = pinning_leader(pool, distances)
    has_leader = pool.constraints.has_leader

    factors, unit = _factors(weights, terms)
    # Scores can be negative, and so cancel the other terms. So can what a duplicate gives back.
    hidden = np.zeros(len(pool))
    if pool.relevance.lowest < 0 or (has_profiles and model.has_duplicates):
        for name, factor in factors.items():
            hidden += factor * cancellation(terms[name].values)
    weighted = [(terms[name], factor) for name, factor in factors.items()]
    objective = weighted_sum(weighted, hidden, pool.constraints, distances.table)
    return Problem(
        pool, sources, distances, knobs, has_leader, weights, terms, objective, unit, model, profile
    )


def _with_spent_last(pool: Pool, is_spent: Flags) -> Pool:
    """A blank, or a duplicate of a placed item, has no claim to lead however well it scores."""
    order = pool.relevance.order
    order = order[is_spent[order].argsort(kind="stable")]
    return replace(pool, relevance=pool.relevance._replace(order=order))


def _leader_is_a_repeat(pool: Pool, model: PoolModel) -> bool:
    """Once the top hit has had its place, a near copy of a placed item has no claim to lead."""
    shown, pinned = pool.constraints.shown, pool.constraints.pinned
    if not (len(shown) or len(pinned)) or (leader := pool.leader()) in (
        None,
        pool.relevance.order[0],
    ):
        return False
    placed = np.concatenate((shown, pinned))
    layout, blank = model.features.layout, model.distances.table.blank
    if not layout.described.any() and not blank[leader]:
        # With topics alone, that is an item with the very same ones.
        return bool((model.distances.totals(np.array([leader])) == 0)[placed[~blank[placed]]].any())
    if not layout.described[leader]:
        return False
    distances = model.features.comparison.rows(np.array([leader]))[0] * layout.scale
    return bool((distances < layout.copy_up_to)[placed[layout.described[placed]]].any())


def _factors(weights: dict[str, float], terms: dict[str, Term]) -> tuple[dict[str, float], float]:
    """Each weight times its term's unit, as a share of the largest, which may not fit a float."""
    parts = {}
    for name, term in terms.items():
        if term.unit > 0:
            (weight, weight_power), (unit, unit_power) = map(math.frexp, (weights[name], term.unit))
            parts[name] = weight * unit, weight_power + unit_power
    top = max((power for _, power in parts.values()), default=0)
    require_representable(math.inf if top > 1023 else 0.0)
    factors = {name: math.ldexp(part, power - top) for name, (part, power) in parts.items()}
    return factors, math.ldexp(1, top)
