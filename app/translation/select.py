"""`POST /v1/select` as a call of `solvers.select`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

import solvers

from ..errors import past_limit
from ..reading.vectors import Vector
from ..schemas.select import SelectRequest
from ..settings import Limits
from .answer import page
from .candidates import Candidates
from .common import shared_arguments, solving
from .embeddings import embedding_matrix
from .rules import rule_arguments, ruled_keys
from .task import Task, is_large


def prepare_select(request: SelectRequest, limits: Limits) -> Task:
    items, arguments = select_arguments(request, limits)
    solve = solving(solvers.select, arguments, items)
    large, size = is_large(len(items), arguments["texts"]), min(request.k, len(items))
    return Task(request.time_budget_ms, large, size, solve, partial(page, items), items.notices)


def select_arguments(request: SelectRequest, limits: Limits) -> tuple[Candidates, dict[str, Any]]:
    """The items, and the keyword arguments of `solvers.select`."""
    items = Candidates(request, limits, ruled_keys(request))
    size = min(request.k, len(items))
    if size > limits.max_k:
        cure = "ask for fewer, and page with `shown`"
        raise past_limit("k", f"asks for {size:,} items", "max_k", limits.max_k, cure)
    distances = _distances(request.distances, len(request.items), limits)
    if distances is not None and len(items) < len(request.items):
        distances = _without_repeats(distances, len(request.items), items.places)
    embeddings = embedding_matrix(items, request.embedding_type, limits)
    texts = items.texts() if distances is None and embeddings is None else None
    arguments = shared_arguments(request, items) | {
        "breadth": request.breadth,
        "distances": distances,
        "embeddings": embeddings,
        "texts": texts,
        "topics": items.topics(request.topics or ()),
        "metric": request.metric,
    }
    return items, arguments | rule_arguments(request, items)


def _distances(sent: Vector | None, count: int, limits: Limits) -> Vector | None:
    if sent is None:
        return None
    if count > (limit := limits.max_distance_items):
        found, cure = f"comes with {count:,} items", "send fewer, or embeddings"
        raise past_limit("distances", found, "max_distance_items", limit, cure)
    # Base64 has no rows, so a full matrix may come flat.
    return sent.reshape(count, count) if sent.size == count * count else sent


def _without_repeats(sent: Vector, count: int, kept: Sequence[int]) -> Vector:
    """Distances of the wrong size are left for the library to refuse."""
    if sent.shape == (count * (count - 1) // 2,):
        upper = np.zeros((count, count))
        upper[np.triu_indices(count, 1)] = sent
        sent = upper + upper.T
    return sent[np.ix_(kept, kept)] if sent.shape == (count, count) else sent
