"""Measures of one query's pages. A page is a list of positions among the query's items."""

import heapq
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import log2
from typing import Any

from solvers.fitting.judged import model_of
from solvers.profiles.repeats import repeats_on

from .judgments import NOT_RELEVANT, Judgment

_ALPHA = 0.5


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
        judgments = [self._relevant.get(item, NOT_RELEVANT) for item in page]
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

    def __init__(self, arguments: dict[str, Any], input_page: Sequence[int]) -> None:
        """`arguments` are those of `solvers.select`."""
        self._model = model_of(arguments | {"score_scale": "minmax"})
        self._scores = self._model.pool.relevance.values
        self._input_score = self._scores[list(input_page)].sum()
        self._groups = arguments["groups"]
        # Settings often give the same page.
        self._repeats: dict[tuple[int, ...], set[int]] = {(): set()}

    def __call__(self, page: Sequence[int]) -> tuple[float, float, float]:
        kept = self._scores[list(page)].sum() / self._input_score if self._input_score else 1.0
        groups = {self._groups[item] for item in page} - {None}
        return kept, len(self.repeats(page)), len(groups)

    def repeats(self, page: Sequence[int]) -> set[int]:
        """The items that repeat one above them."""
        if (key := tuple(page)) not in self._repeats:
            self._repeats[key] = repeats_on(self._model, page)
        return self._repeats[key]
