"""Measures of one query's pages. A page is a list of positions among the query's items."""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import log2
from typing import Any

import numpy as np

from solvers.constraints.constraints import build_constraints
from solvers.distances.sources import Sources, build_distances
from solvers.inputs.scores import read_relevance
from solvers.inputs.topics import index_topics
from solvers.pool import Pool

from .judgments import Judgment

_ALPHA = 0.5
# A repeat is within this share of the distance between unrelated items, since each embedding model
# has its own scale. That distance is a high quantile, which a flood of copies does not pull down.
_REPEAT_SHARE, _UNRELATED_QUANTILE = 0.2, 0.9
_SAMPLE = 200


class JudgedMeasures:
    """α-nDCG and aspect recall as TREC's ndeval defines them, and nDCG as trec_eval does."""

    NAMES = ("alpha_ndcg", "ndcg", "aspect_recall")

    def __init__(self, ids: Sequence[str], relevant: Mapping[int, Judgment], k: int) -> None:
        self._relevant = relevant
        self._aspect_count = len({a for judgment in relevant.values() for a in judgment.aspects})
        self._ideal_dcg = _dcg(heapq.nlargest(k, (j.grade for j in relevant.values())))
        # ndeval's ideal page is greedy, and a tie goes to the greatest id.
        by_id = sorted(relevant, key=ids.__getitem__, reverse=True)
        self._ideal_alpha_dcg = _dcg(_greedy_gains([relevant[item].aspects for item in by_id], k))

    def __call__(self, page: Sequence[int]) -> tuple[float, float, float]:
        judgments = [self._relevant.get(item, Judgment(0, frozenset())) for item in page]
        seen, gains = Counter[str](), []
        for judgment in judgments:
            gains.append(_gain(judgment.aspects, seen))
            seen.update(judgment.aspects)
        ndcg = _dcg(judgment.grade for judgment in judgments) / self._ideal_dcg
        return _dcg(gains) / self._ideal_alpha_dcg, ndcg, len(seen) / self._aspect_count


def _dcg(gains: Iterable[float]) -> float:
    return sum(gain / log2(rank + 1) for rank, gain in enumerate(gains, start=1))


def _gain(aspects: frozenset[str], seen: Counter[str]) -> float:
    return sum((1 - _ALPHA) ** seen[aspect] for aspect in sorted(aspects))


def _greedy_gains(items: Sequence[frozenset[str]], k: int) -> list[float]:
    """Gains only fall, so only the item on top of the heap needs its gain computed again."""
    heap = sorted((-float(len(aspects)), item) for item, aspects in enumerate(items))
    seen, gains = Counter[str](), list[float]()
    while heap and len(gains) < k:
        stale, item = heapq.heappop(heap)
        if (gain := _gain(items[item], seen)) < -stale:
            heapq.heappush(heap, (-gain, item))
        else:
            gains.append(gain)
            seen.update(items[item])
    return gains


class PageMeasures:
    """What can be measured without judgments."""

    NAMES = ("score_kept", "repeats", "groups")

    def __init__(self, arguments: Mapping[str, Any], count: int, input_page: Sequence[int]) -> None:
        """`arguments` are those of `solvers.select`."""
        scores = arguments["scores"], arguments.get("named_scores")
        direction = arguments["lower_score_is_better"]
        relevance = read_relevance(*scores, count, "minmax", direction, placed=range(count))
        self._scores = relevance.values
        self._input_score = self._scores[list(input_page)].sum()
        self._groups = arguments["groups"]

        no_topics = index_topics(None, count, None, None)
        pool = Pool(relevance, no_topics, build_constraints(count, 0, []), [])
        sources = Sources(
            *(arguments[key] for key in ("distances", "embeddings", "texts", "metric"))
        )
        self._geometry = build_distances(sources, pool)
        self._is_described = ~self._geometry.table.blank
        sample = np.flatnonzero(self._is_described)[:: 1 + count // _SAMPLE]
        self._repeat_distance = 0.0
        if len(sample) > 1:
            pairs = self._geometry.among(sample)[np.triu_indices(len(sample), 1)]
            self._repeat_distance = _REPEAT_SHARE * float(np.quantile(pairs, _UNRELATED_QUANTILE))

    def __call__(self, page: Sequence[int]) -> tuple[float, float, float]:
        kept = self._scores[list(page)].sum() / self._input_score if self._input_score else 1.0
        groups = {self._groups[item] for item in page} - {None}
        return kept, len(self.repeats(page)), len(groups)

    def repeats(self, page: Sequence[int]) -> set[int]:
        """The items that are nearly the same as one above them."""
        items = np.array([item for item in page if self._is_described[item]], np.int64)
        if len(items) < 2:
            return set()
        is_close = self._geometry.among(items) <= self._repeat_distance
        return set(items[np.tril(is_close, -1).any(axis=1)].tolist())
