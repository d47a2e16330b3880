"""A judged query, reduced to what fitting needs."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.constraints.constraints import build_constraints
from solvers.core.checks import item_count
from solvers.distances.sources import Sources, build_distances
from solvers.inputs.named_scores import columns_to_count
from solvers.inputs.scores import read_relevance
from solvers.inputs.topics import Topics, index_topics
from solvers.inputs.vectors import as_embeddings
from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.pool import Pool
from solvers.profiles.layout import Layout
from solvers.profiles.model import PoolModel
from solvers.profiles.profile import Profile
from solvers.profiles.signs import SIGNS, named_score
from solvers.subqueries.topics import MatchedSubqueries, match_subqueries

# Later places add little to α-nDCG, and much to the time.
_DEEPEST = 20

# A number of a profile: its section, and its name there.
Key = tuple[str, str]


@dataclass(frozen=True, slots=True)
class JudgedPool:
    layout: Layout
    topics: Topics
    inputs: frozenset[str]
    # The signs and the named scores that the request allows.
    signs: dict[Key, Floats32]
    is_sure: Flags
    # Items that a page may take; and the first `k` of those by score.
    is_free: Flags
    by_score: Indices
    # A row for each item, with its grade for each aspect.
    grades: Floats
    subqueries: MatchedSubqueries | None = None

    def topics_under(self, profile: Profile) -> Topics:
        """With the sub-queries, as `profile` sharpens them."""
        if self.subqueries is None:
            return self.topics
        return self.subqueries.sharpened(profile.sharpening).added_to(self.topics)

    def fits(self, section: str) -> bool:
        """Whether the numbers in this section of a profile can change the page."""
        if section == "overlap":
            return "distances" in self.inputs
        if self.subqueries is None:
            return section == "topics" and len(self.topics.members) > 0
        kinds = self.subqueries.matches.by_embedding
        return section == "topics" or bool((kinds == (section == "embedding_match")).any())


class RequestModel(PoolModel):
    """Its sub-queries stay apart from its topics, since each profile sharpens them anew."""

    subqueries: MatchedSubqueries | None = None


def model_of(arguments: Mapping[str, Any]) -> RequestModel:
    """`arguments` are those of `solvers.select`. Its rules and pins play no part."""
    sent = arguments.get
    embeddings, named = as_embeddings(sent("embeddings")), sent("named_scores")
    columns = {name: sent(name) for name in ("scores", "texts", "topics", "groups")}
    count = item_count(embeddings=embeddings, **columns, **columns_to_count(named))
    scale, is_lower_better = sent("score_scale", "minmax"), sent("lower_score_is_better", False)
    pool = Pool(
        read_relevance(sent("scores"), named, count, scale, is_lower_better, range(count)),
        index_topics(sent("topics"), count, sent("topic_weights"), None),
        build_constraints(count, sent("k", 10), [], shown=sent("shown", ())),
        [],
    )
    metric = sent("metric", "cosine")
    sources = Sources(sent("distances"), embeddings, sent("texts"), metric, sent("query"))
    model = RequestModel(pool, sources, build_distances(sources, pool, may_be_rough=True))
    numbers = model.defaults.narrow.sharpening
    model.subqueries = match_subqueries(
        sent("subqueries"), embeddings, sources.corpus, count, numbers
    )
    return model


def judged_pool(
    model: RequestModel,
    aspects: Sequence[Collection[Hashable]],
    grades: Sequence[float] | None = None,
) -> JudgedPool:
    """Each item is relevant to its `aspects`, to its grade or else to 1.

    For relevance alone, give each relevant item an aspect of its own.
    """
    columns: dict[Hashable, int] = {}
    cells = [
        (item, columns.setdefault(aspect, len(columns)))
        for item, names in enumerate(aspects)
        for aspect in sorted(names, key=str)
    ]
    matrix = np.zeros((len(aspects), len(columns)))
    for item, column in cells:
        matrix[item, column] = 1.0 if grades is None else grades[item]
    features, pool = model.features, model.pool
    signs = {("signs", n): model.signs[n] for n in SIGNS if SIGNS[n].needs in features.inputs}
    signs |= {("scores", name): named_score(features, name) for name in pool.relevance.named}
    is_free = pool.constraints.quota.free & pool.relevance.is_scored
    by_score = pool.relevance.order[is_free[pool.relevance.order]]
    return JudgedPool(
        features.layout,
        pool.topics,
        frozenset(features.inputs),
        {key: values.astype(np.float32) for key, values in signs.items()},
        model.is_sure,
        is_free & ~model.is_duplicate & ~model.is_spent,
        by_score[: min(pool.constraints.wanted, _DEEPEST)],
        matrix,
        model.subqueries,
    )
