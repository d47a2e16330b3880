"""Which terms a request weighs, and by how much."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from solvers.core.errors import Notice
from solvers.core.weights import DEFAULT_DIVERSITY
from solvers.distances.pairwise import Distances
from solvers.distances.sources import Sources
from solvers.inputs.scores import scale_scores
from solvers.pool import Pool
from solvers.profiles.model import PoolModel
from solvers.profiles.profile import Profile
from solvers.selection.objective import knob
from solvers.selection.objective.knob import Knobs
from solvers.selection.objective.novelty import page_credits
from solvers.selection.objective.terms import Term, coverage, dispersion

PROFILE_TERMS = ("novelty", "representation")
_USE_SCORES = {"relevance", "novelty", "top_hit"}
_MEASURED_ITEMS = 128
# Beside a far heavier `relevance`, what a duplicate gives back would drown the term in rounding.
_MOST_GIVEN_BACK = 1e9


def weighs_profiles(preference: Knobs | dict[str, float], knob_terms: Collection[str]) -> bool:
    if isinstance(preference, dict):
        return any(preference.get(name) for name in PROFILE_TERMS)
    return "novelty" in knob_terms and preference.diversity > 0


def build_model(
    pool: Pool,
    sources: Sources,
    distances: Distances,
    preference: Knobs | dict[str, float],
    profile: Profile | None,
) -> PoolModel:
    """Where the scores are to be ignored, it is not shown them."""
    if isinstance(preference, dict):
        uses_scores = any(preference.get(name) for name in _USE_SCORES)
        variety = sum(preference.get(name, 0) for name in PROFILE_TERMS)
        keeps_cliffs = preference.get("top_hit", 0) >= knob.KEEPS_CLIFFS_FROM * variety
    else:
        uses_scores = preference.diversity < 1
        asks_for_more = preference.breadth or profile or pool.topics.answer_subqueries
        keeps_cliffs = preference.diversity <= DEFAULT_DIVERSITY and not asks_for_more
    if not uses_scores:
        pool = replace(pool, relevance=scale_scores(None, len(pool), "rank", False))
    return PoolModel(pool, sources, distances, keeps_cliffs)


def weigh_knobs(
    pool: Pool, model: PoolModel, knobs: Knobs, names: Collection[str], profile: Profile | None
) -> tuple[dict[str, float], Knobs]:
    """Weights on the terms in `names`, and the knobs as they were used."""
    diversity, breadth = knobs.diversity, knobs.breadth
    is_idle = model.distances.table.blank.all() and not model.has_duplicates and profile is None
    if diversity == 0 or is_idle:
        return knob.score_weights(pool), Knobs(diversity, breadth or 0.0)
    if breadth is None:
        breadth = 0.0 if profile else model.breadth()
    if "novelty" in names:
        weights = knob.profile_weights(pool, diversity, breadth, model.keeps_cliffs)
    elif mean := _mean_distance(model.distances, model.pool):
        weights = knob.dispersion_weights(pool, diversity, breadth, mean)
    else:
        weights = knob.score_weights(pool)
    return weights, Knobs(diversity, None if profile else breadth)


def weighed_profiles(
    model: PoolModel, weights: dict[str, float], own: Profile | None
) -> dict[str, Profile]:
    """The profile behind each such term that has a weight. A caller's own is `novelty`."""
    narrow, broad, _ = model.defaults
    if not _USE_SCORES & weights.keys():
        broad = replace(broad, signs={**broad.signs, "position": 0.0})
    profiles = {"novelty": own or narrow, "representation": broad}
    return {name: profile for name, profile in profiles.items() if name in weights}


def build_terms(
    pool: Pool, model: PoolModel, weights: dict[str, float], profile: Profile | None
) -> dict[str, Term]:
    terms, profiles = {}, weighed_profiles(model, weights, profile)
    heaviest = max(profiles, key=weights.__getitem__, default=None)
    for name in weights:
        if name not in profiles or not len(pool):
            terms[name] = _plain_term(name, pool, model.distances)
            continue
        own, credits = page_credits(model, profiles[name])
        # A duplicate gives back what it earns in `relevance`, or it could pass a distinct item.
        if name == heaviest and model.has_duplicates and "relevance" in weights:
            rate, values = weights["relevance"] / weights[name], pool.relevance.values
            if rate * pool.relevance.span < _MOST_GIVEN_BACK:
                earned = rate * values - rate * pool.relevance.lowest
                own = own - earned * (model.is_duplicate | model.is_spent)
        terms[name] = Term(own, credits=credits)
    return terms


def _plain_term(name: str, pool: Pool, distances: Distances) -> Term:
    if name == "relevance":
        values = pool.relevance.values
        unit = float(max(-pool.relevance.lowest, values[values.argmax()]) if len(values) else 0)
        return Term(values if unit in (0, 1) else values / unit, unit)
    if name == "coverage":
        return coverage(pool.topics)
    if name == "dispersion" and not distances.table.blank.all():
        return dispersion(distances, pool.constraints.shown)
    values = np.zeros(len(pool))
    if name == "top_hit":
        values[pool.relevance.order[:1]] = 1.0
    return Term(values, float(name == "top_hit"))


def _mean_distance(distances: Distances, pool: Pool) -> float:
    """In the caller's unit, among items spread evenly over the order."""
    order = pool.relevance.order[~distances.table.blank[pool.relevance.order]]
    items = order[:: 1 + len(order) // _MEASURED_ITEMS]
    if len(items) < 2:
        return 0.0
    mean = float(distances.among(items).sum()) / (len(items) * (len(items) - 1))
    return min(mean * distances.unit, 1e308)


def idle_terms(pool: Pool, weights: dict[str, float], distances: Distances) -> list[Notice]:
    notices = []
    needs_distances = {"dispersion", *PROFILE_TERMS} & weights.keys()
    if len(pool) and needs_distances and distances.table.blank.all():
        message = (
            "Nothing gives distances, so no term can tell like items from unlike ones; "
            "send embeddings, text, topics or distances."
        )
        notices.append(Notice("no_distances", message))
    if len(pool) and "coverage" in weights and not len(pool.topics.members):
        message = "No item has a topic, so coverage is 0; send `topics` on the items."
        notices.append(Notice("no_topics", message))
    return notices
