"""Which terms a request weighs, and by how much."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from solvers.core.errors import Notice
from solvers.distances.pairwise import Distances
from solvers.pool import Pool
from solvers.selection.objective.breadth import judged_breadth
from solvers.selection.objective.knob import Knobs, dispersion_share, knob_weights
from solvers.selection.objective.novelty import novelty_credits
from solvers.selection.objective.outlook import Outlook, outlook_of
from solvers.selection.objective.panel import Panel, survey
from solvers.selection.objective.similarity import COPY_UP_TO, NO_TOP_HIT, similarities
from solvers.selection.objective.terms import Dispersion, FacilityLocation, Linear, Term

_NEED_A_PANEL = {"representation", "novelty"}
_USE_SCORES = {"relevance", "novelty"}


class Valuation(NamedTuple):
    # Both hold only the terms with a positive weight.
    weights: dict[str, float]
    terms: dict[str, Term]
    # As they were used; None when the caller sent weights.
    knobs: Knobs | None


def only_shapes_credits(preference: Knobs | dict[str, float], knob_terms: Collection[str]) -> bool:
    """Whether distances serve `novelty`, and not `dispersion`."""
    if isinstance(preference, dict):
        return bool(preference.get("novelty") and not preference.get("dispersion"))
    return "novelty" in knob_terms and not dispersion_share(preference)


def by_weights(pool: Pool, distances: Distances, sent: dict[str, float]) -> Valuation:
    weights = {name: weight for name, weight in sent.items() if weight > 0}
    pool.notices.extend(_idle_terms(pool, weights, not distances.table.blank.all()))
    uses_scores, needs_panel = bool(_USE_SCORES & weights.keys()), _NEED_A_PANEL & weights.keys()
    maker = _TermMaker(pool, distances, uses_scores, bool(needs_panel))
    return Valuation(weights, {name: maker.term(name) for name in weights}, None)


def by_knobs(pool: Pool, distances: Distances, knobs: Knobs, names: Collection[str]) -> Valuation:
    """The knobs weigh only the terms in `names`."""
    diversity, breadth = knobs.diversity, knobs.breadth
    maker = _TermMaker(pool, distances, uses_scores=diversity < 1, needs_panel=diversity > 0)
    if breadth is None:
        breadth = judged_breadth(maker.outlook())
    mean_distance = min(maker.panel.mean * distances.unit, 1e308) if maker.panel else 0.0
    weights = knob_weights(pool, diversity, breadth, mean_distance, names)
    if maker.panel and _leader_is_a_repeat(pool, distances, maker.panel):
        weights.pop("top_hit", None)
    terms = {name: maker.term(name) for name in weights}
    return Valuation(weights, terms, Knobs(diversity, breadth))


def _leader_is_a_repeat(pool: Pool, distances: Distances, panel: Panel) -> bool:
    """Once the top hit has had its place, a copy of a shown or pinned item has no claim to lead."""
    placed = np.concatenate((pool.constraints.shown, pool.constraints.pinned))
    if not len(placed) or (leader := pool.leader()) in (None, pool.relevance.order[0]):
        return False
    blank = distances.table.blank
    apart = distances.totals(np.array([leader]))[placed[~blank[placed]]]
    return not blank[leader] and bool((apart <= COPY_UP_TO * panel.mean).any())


class _TermMaker:
    def __init__(
        self, pool: Pool, distances: Distances, uses_scores: bool, needs_panel: bool
    ) -> None:
        self._pool, self._geometry, self._uses_scores = pool, distances, uses_scores
        self._outlook: Outlook | None = None
        self.panel: Panel | None = None
        if needs_panel and not distances.table.blank.all():
            order = pool.relevance.order if uses_scores else np.arange(len(pool))
            depth = len(pool.constraints.shown) + pool.constraints.size
            self.panel = survey(distances, order, depth)

    def outlook(self) -> Outlook:
        if self._outlook is None:
            self._outlook = outlook_of(self._pool.relevance, self._geometry.table, self.panel)
        return self._outlook

    def term(self, name: str) -> Term:
        pool, blank = self._pool, self._geometry.table.blank
        relevance, shown = pool.relevance, pool.constraints.shown
        if name == "relevance":
            return Linear.of(relevance.values)
        if name == "top_hit":
            is_top_hit = np.zeros(len(pool))
            is_top_hit[relevance.order[:1]] = 1.0
            return Linear(is_top_hit, 1.0)
        if name == "coverage":
            return FacilityLocation.of_topics(pool.topics, shown)
        if name == "novelty":
            credits = novelty_credits(self.outlook(), self.panel, blank, pool.topics)
            return FacilityLocation(credits, shown)
        if self.panel and name == "representation":
            best, worst = relevance.order[0], relevance.order[-1]
            stands_out = self._uses_scores and relevance.values[best] > relevance.values[worst]
            top_hit = int(best) if stands_out else NO_TOP_HIT
            return FacilityLocation(similarities(self.panel, blank, top_hit), shown)
        if blank.all():
            return Linear.of(np.zeros(len(pool)))
        return Dispersion.of(self._geometry, shown)


def _idle_terms(pool: Pool, weights: dict[str, float], has_distances: bool) -> list[Notice]:
    notices = []
    if len(pool) and not has_distances and {"dispersion", *_NEED_A_PANEL} & weights.keys():
        message = (
            "Nothing gives distances, so no term can tell like items from unlike ones; "
            "send embeddings, text, topics or distances."
        )
        notices.append(Notice("no_distances", message))
    if len(pool) and "coverage" in weights and not len(pool.topics.members):
        message = "No item has a topic, so coverage is 0; send `topics` on the items."
        notices.append(Notice("no_topics", message))
    return notices
