"""Pays every first-use cost, so that no request does."""

import numpy as np

from solvers.api import select
from solvers.ranking.warm_up import warm_up as warm_up_ranking

_NO_HURRY_MS = 600_000


def warm_up() -> None:
    """Compile every kernel, or load it from the cache. Otherwise the first calls do that."""
    _warm_up_selection()
    warm_up_ranking()


def _warm_up_selection() -> None:
    points = np.random.default_rng(0).normal(size=(12, 3))
    distances = np.abs(points[:, None] - points).sum(axis=2)
    texts = [f"word{item % 3} word{item % 5}" for item in range(len(points))]
    select(points, k=4, pinned=[0], epsilon=0, time_budget_ms=_NO_HURRY_MS)
    select(texts=texts, k=4, epsilon=0, time_budget_ms=_NO_HURRY_MS)
    select(
        distances=distances, k=4, weights={"dispersion": 1}, epsilon=0, time_budget_ms=_NO_HURRY_MS
    )
    select(points, k=4, diversity=0)
    options = {"parts": 2, "pairs": 2, "partitions": 1}
    select(points, k=5, algorithm="submodular", options=options, time_budget_ms=_NO_HURRY_MS)
    select(points, k=4, algorithm="dpp", time_budget_ms=_NO_HURRY_MS)
    select(texts=texts, k=4, algorithm="cover", time_budget_ms=_NO_HURRY_MS)
