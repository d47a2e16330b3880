"""The four labelled sets that have sub-queries, and the fit of the shipped numbers for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.labelled import Hits, read_lines, views
from solvers import Profile
from solvers.fitting.fitter import FitSettings, refit
from solvers.fitting.judged import judged_pool, model_of
from solvers.profiles.breadth import Defaults
from solvers.subqueries.reading import MOST_SUBQUERIES

SETS = ("ambient", "semeval13", "argkp", "multihop")
VIEWS = ("cosine", "bm25", "order", "reranker")

_ASPECTS_START = {"aspects": 10.0, "worth_power": 0.2, "another_answer": 0.1}
# The thresholds are not fitted. Each lies above the best match of most unrelated sub-queries.
_MATCH_START = {
    "embedding_match": {
        "threshold": 0.38,
        "midpoint": 0.5,
        "slope": 12.0,
        "centring": 0.4,
        "contrast": 1.0,
    },
    "text_match": {
        "threshold": 0.15,
        "midpoint": 0.3,
        "slope": 10.0,
        "centring": 0.8,
        "contrast": 1.5,
    },
}
_PRIOR_STRENGTH = 0.001


@dataclass(frozen=True)
class Question:
    name: str
    view: str
    hits: Hits
    own: list[dict[str, Any]]
    # As many of the set's other sub-queries.
    unrelated: list[dict[str, Any]]

    def arguments(self, *, as_text: bool = False, mixed: bool = False) -> dict[str, Any]:
        parts = (self.own + self.unrelated)[:MOST_SUBQUERIES] if mixed else self.own
        hits, key = self.hits, "text" if as_text else "embedding"
        items = {"texts": hits.texts} if as_text else {"embeddings": hits.embeddings}
        subqueries = [{key: part[key]} for part in parts]
        return {**items, "scores": hits.scores, "k": hits.k, "subqueries": subqueries}


def questions(data: Path) -> list[Question]:
    found, generator = [], np.random.default_rng(0)
    for name in SETS:
        lines = read_lines(data / "labelled" / name / "subqueries.jsonl.gz")
        vectors = np.load(data / "labelled" / name / "subqueries.npy").astype(np.float32)
        owners = np.arange(len(lines)).repeat(list(map(len, lines)))
        texts = (text for line in lines for text in line)
        parts = np.array([{"text": t, "embedding": v} for t, v in zip(texts, vectors, strict=True)])
        for view, pools in views(data, name):
            for hits in pools if view in VIEWS else ():
                if own := list(parts[owners == hits.number]):
                    others = generator.choice(parts[owners != hits.number], len(own), replace=False)
                    found.append(Question(name, view, hits, own, list(others)))
    return found


def fit_aspects(defaults: Defaults, training: Sequence[Question]) -> Defaults:
    """`defaults`, with the numbers for aspects fitted afresh. Half the requests have unrelated
    sub-queries, and half are text.
    """
    pools = []
    for turn, question in enumerate(training):
        arguments = question.arguments(as_text=turn % 2 == 0, mixed=turn // 2 % 2 == 0)
        pools.append(judged_pool(model_of(arguments), question.hits.aspects))
    settings = FitSettings(6, (0.2, 0.1), _PRIOR_STRENGTH * len(pools))
    groups = [question.name for question in training]

    def fitted(profile: Profile, keys: list[tuple[str, str]], match: dict[str, Any]) -> Profile:
        start = replace(profile, topics={**profile.topics, **_ASPECTS_START}, **match)
        return refit(
            start, pools, [("topics", name) for name in _ASPECTS_START] + keys, settings, groups
        )

    keys = [
        (kind, name)
        for kind, start in _MATCH_START.items()
        for name in start
        if name != "threshold"
    ]
    narrow = fitted(defaults.narrow, keys, _MATCH_START)
    # A request's sub-queries are sharpened once, by the narrow profile.
    broad = fitted(defaults.broad, [], {kind: getattr(narrow, kind) for kind in _MATCH_START})
    return defaults._replace(narrow=narrow, broad=broad)
