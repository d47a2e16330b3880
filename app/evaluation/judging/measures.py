"""How good a page is, by its judgments: TREC's own programs, ndeval and trec_eval, do the sums."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import log2

import pyndeval
import pytrec_eval

from ..reading.qrels import Judgment

JUDGED = ("alpha_ndcg", "ndcg", "aspect_recall")

_ALPHA = 0.5
_NDEVAL_DEPTH = 20
_QUERY = "q"


class Judge:
    """Of one query's pages, which are lists of positions among its items."""

    def __init__(self, ids: Sequence[str], relevant: Mapping[int, Judgment], k: int) -> None:
        # Not every id is safe as a C string. These sort as the ids do, which settles ndeval's ties.
        by_id = sorted(range(len(ids)), key=ids.__getitem__)
        self._names = {item: f"{rank:010}" for rank, item in enumerate(by_id)}
        self._aspects = {self._names[item]: judged.aspects for item, judged in relevant.items()}
        self._k = k
        grades = {self._names[item]: judged.grade for item, judged in relevant.items()}
        self._trec_eval = pytrec_eval.RelevanceEvaluator({_QUERY: grades}, [f"ndcg_cut.{k}"])
        if k <= _NDEVAL_DEPTH:
            rows = [(_QUERY, a, name, 1) for name, held in self._aspects.items() for a in held]
            measures = [f"alpha-nDCG@{k}", f"strec@{k}"]
            self._ndeval = pyndeval.RelevanceEvaluator(rows, measures, alpha=_ALPHA)
        else:
            self._ideal = _alpha_dcg(_ideal_page(self._aspects, k))

    def measure(self, page: Sequence[int]) -> tuple[float, float, float]:
        """The values of `JUDGED`."""
        run = {self._names[item]: -float(place) for place, item in enumerate(page)}
        if not run:
            return 0.0, 0.0, 0.0
        (ndcg,) = self._trec_eval.evaluate({_QUERY: run})[_QUERY].values()
        if self._k <= _NDEVAL_DEPTH:
            scored = [(_QUERY, name, score) for name, score in run.items()]
            alpha_ndcg, recall = self._ndeval.evaluate(scored)[_QUERY].values()
            return alpha_ndcg, ndcg, recall
        served = [self._aspects.get(name, frozenset()) for name in run]
        recall = len(frozenset().union(*served)) / len(frozenset().union(*self._aspects.values()))
        return _alpha_dcg(served) / self._ideal, ndcg, recall


# ndeval stops at 20 places. What follows carries its definition on, for longer pages.
def _alpha_dcg(page: Sequence[frozenset[str]]) -> float:
    seen, total = Counter[str](), 0.0
    for place, aspects in enumerate(page):
        total += _gain(aspects, seen) / log2(place + 2)
        seen.update(aspects)
    return total


def _ideal_page(aspects: Mapping[str, frozenset[str]], k: int) -> list[frozenset[str]]:
    left, seen, page = dict(aspects), Counter[str](), list[frozenset[str]]()
    while left and len(page) < k:
        page.append(left.pop(max(left, key=lambda name: (_gain(left[name], seen), name))))
        seen.update(page[-1])
    return page


def _gain(aspects: frozenset[str], seen: Counter[str]) -> float:
    return sum((1 - _ALPHA) ** seen[aspect] for aspect in aspects)
