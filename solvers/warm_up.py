"""Pays every first-use cost, so that no request does."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.api import select
from solvers.distances.warm_up import warm_up as warm_up_distances
from solvers.kernels.randomness import below, new_stream
from solvers.profiles.breadth import SHIPPED
from solvers.profiles.signs import SIGNS
from solvers.ranking.warm_up import warm_up as warm_up_ranking

_POINTS = np.random.default_rng(0).normal(size=(12, 3))
_TEXTS = [f"word{item % 3} word{item % 5}" for item in range(len(_POINTS))]
_RULES = [{"field": "size", "max_total": 2}, {"field": "odd", "max": 1, "window": 2}]
_RULES += [{"field": "odd", "value": value, "min": 1} for value in (0, 1)]
_FIELDS = {"size": _POINTS[:, 0] ** 2, "odd": np.arange(len(_POINTS)) % 2}
_select = partial(select, k=5, epsilon=0, time_budget_ms=600_000)


def warm_up() -> None:
    """Compile every kernel, or load it from the cache. Otherwise the first calls do that."""
    _select(_POINTS, pinned=[0])
    _select(_POINTS, diversity=0)
    _select(_POINTS, rules=_RULES, fields=_FIELDS, duplicate_distance=0.1)
    _select(_POINTS, rules=_RULES[1:2], fields=_FIELDS, pinned=[11], explain=True)
    below(new_stream(0), 2)
    _select(_POINTS, _POINTS[:, 0], breadth=0.5)
    _select(_POINTS, _POINTS[:, 0])
    _select(texts=_TEXTS)
    _select(distances=np.abs(_POINTS[:, None] - _POINTS).sum(axis=2), weights={"dispersion": 1})
    _select(_POINTS.repeat(300, axis=1), pinned=[0], similar=1, duplicate_distance=0.1)
    _warm_up_signs()
    _select(_POINTS, algorithm="qptas", options={"shortlist": 10}, epsilon=0.01)
    warm_up_ranking()
    warm_up_distances()
    _select(_POINTS, algorithm="dpp")
    _select(texts=_TEXTS, algorithm="cover")
    _select(_POINTS, texts=_TEXTS, subqueries=["word1", {"embedding": _POINTS[0]}], algorithm="pm2")
    options = {"parts": 2, "pairs": 2, "partitions": 1, "shortlist": 10}
    _select(_POINTS, breadth=0.99, algorithm="submodular", options=options, epsilon=0.01)


def _warm_up_signs() -> None:
    """With duplicates, in both precisions."""
    every_sign = replace(SHIPPED.narrow, signs=dict.fromkeys(SIGNS, 1.0), scores={"dense": 1.0})
    nested = ["word " * length for length in range(len(_POINTS))]
    scores = {"dense": _POINTS[:, 0]}
    for embeddings in (_POINTS, _POINTS.repeat(300, axis=1)):
        _select(embeddings, scores, texts=nested, query="word", profile=every_sign, explain=True)
