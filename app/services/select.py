"""`POST /v1/select` as a call of `solvers.select`."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

import solvers

from ..core.context import RequestContext
from ..core.profiles import Profiles
from ..core.tracing import span
from ..errors import past_limit
from ..schemas.requests import SelectRequest
from ..schemas.responses import SelectAnswer
from ..schemas.types import Vector
from ..settings import Limits
from .answer import answer_fields, dropped_entries
from .arguments import call_solver, shared_arguments
from .candidates import Candidates
from .embeddings import embedding_matrix

# A misspelt field is compared with this many of the items' keys.
_MAX_HINTS = 100


def select(request: SelectRequest, context: RequestContext) -> SelectAnswer:
    with span("prepare"):
        items, arguments = select_arguments(request, context.limits, context.profiles)
    call = partial(call_solver, solvers.select, arguments, items)
    size = len(items) if request.explain else min(request.k, len(items))
    result = context.solve(call, request.time_budget_ms, size, items.notices)
    answer = answer_fields(items, result, context)
    if request.explain:
        answer["dropped"] = dropped_entries(items, result)
    return SelectAnswer.model_validate(answer)


def select_arguments(
    request: SelectRequest, limits: Limits, profiles: Profiles | None = None
) -> tuple[Candidates, dict[str, Any]]:
    """The items, and the keyword arguments of `solvers.select`."""
    items = Candidates(request, limits, [rule.field for rule in request.rules or ()])
    if (size := min(request.k, len(items), len(request.items))) > limits.max_k:
        cure = "ask for fewer, and page with `shown`"
        raise past_limit("k", f"asks for {size:,} items", "max_k", limits.max_k, cure)
    arguments = shared_arguments(request, items, limits, profiles or {}) | {
        "breadth": request.breadth,
        "distances": _distances(request, items, limits),
        "embeddings": embedding_matrix(items, request.embedding_type, limits),
        "texts": items.texts(),
        "topics": items.topics(request.topics or ()),
        "metric": request.metric,
        "min_score": request.min_score,
        "duplicate_distance": request.duplicate_distance,
        "similar": request.similar,
        "explain": request.explain,
    }
    if request.slots:
        indices = items.indices_of("slots", [slot.id for slot in request.slots])
        pairs = zip(indices, request.slots, strict=True)
        arguments["slots"] = [{"id": index, "position": slot.position} for index, slot in pairs]
    if request.rules:
        arguments["rules"] = [dict(rule) for rule in request.rules]
        # Other keys go by name alone, so that a misspelt field can be told the nearest.
        unread = dict.fromkeys(sorted(islice(items.keys - {"group", "topics"}, _MAX_HINTS)))
        arguments["fields"] = unread | {key: items.column(key) for key in items.rule_keys}
    return items, arguments


def _distances(request: SelectRequest, items: Candidates, limits: Limits) -> Vector | None:
    sent, count = request.distances, len(request.items)
    if sent is None:
        return None
    if count > (limit := limits.max_distance_items):
        found, cure = f"comes with {count:,} items", "send fewer, or embeddings"
        raise past_limit("distances", found, "max_distance_items", limit, cure)
    if items.places and items.places[-1] >= count:
        message = "is not among `items`, so `distances` has no row for it; send it there too."
        raise items.error(len(items) - 1, "id", message)
    # Base64 has no rows, so a full matrix may come flat.
    matrix = sent.reshape(count, count) if sent.size == count * count else sent
    return matrix if len(items) == count else _without_repeats(matrix, count, items.places)


def _without_repeats(sent: Vector, count: int, kept: Sequence[int]) -> Vector:
    """Distances of the wrong size are left for the library to refuse."""
    if sent.shape == (count * (count - 1) // 2,):
        upper = np.zeros((count, count))
        upper[np.triu_indices(count, 1)] = sent
        sent = upper + upper.T
    return sent[np.ix_(kept, kept)] if sent.shape == (count, count) else sent
