"""A request for a selection, as an objective to maximise."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from solvers.core.budget import Budget
from solvers.core.rounding import cancellation
from solvers.core.weights import require_representable
from solvers.distances.pairwise import Distances
from solvers.distances.sources import Sources, build_distances
from solvers.kernels.sparse import empty_sparse
from solvers.pool import Pool
from solvers.selection.feasibility.presolve import pinning_leader, presolved
from solvers.selection.objective.knob import Knobs
from solvers.selection.objective.terms import Term
from solvers.selection.objective.valuation import by_knobs, by_weights, only_shapes_credits
from solvers.selection.objective.value import Objective


@dataclass(frozen=True, slots=True)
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


def build_problem(
    pool: Pool,
    sources: Sources,
    preference: Knobs | dict[str, float],
    knob_terms: Collection[str],
    budget: Budget | None = None,
    *,
    keeps_own_order: bool = False,
) -> Problem:
    distances = build_distances(
        sources, pool, may_be_rough=only_shapes_credits(preference, knob_terms)
    )
    pool = presolved(pool, distances, budget)
    if isinstance(preference, dict):
        weights, terms, knobs = by_weights(pool, distances, preference)
    else:
        weights, terms, knobs = by_knobs(pool, distances, preference, knob_terms)
    if "top_hit" in weights and not keeps_own_order:
        pool = pinning_leader(pool, distances)
    has_leader = pool.constraints.has_leader

    factors, unit = _factors(weights, terms)
    count, pinned = len(pool), pool.constraints.pinned
    # Only scores can be negative, and so cancel the other terms.
    hidden, constant = np.zeros(count), 0.0
    if "relevance" in factors and pool.relevance.values[pool.relevance.order[-1]] < 0:
        hidden = factors["relevance"] * cancellation(terms["relevance"].gains(np.arange(count)))
    if len(pinned):
        constant = sum(factors[name] * sum(terms[name].gains(pinned).tolist()) for name in factors)
        constant += sum(hidden[pinned].tolist())
    objective = Objective(
        float(constant),
        hidden,
        0.0,
        distances.table,
        empty_sparse(count),
        pool.constraints.quota,
    )
    for name, factor in factors.items():
        objective = terms[name].added_to(objective, factor, pinned)
    return Problem(pool, sources, distances, knobs, has_leader, weights, terms, objective, unit)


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
