"""`POST /v1/rank` as a call of `solvers.rank`."""

from functools import partial
from typing import Any

import solvers

from ..core.context import RequestContext
from ..core.tracing import span
from ..schemas.requests import RankRequest
from ..schemas.responses import RankAnswer
from .answer import answer_fields
from .arguments import call_solver, shared_arguments
from .candidates import Candidates
from .embeddings import embedding_matrix


def rank(request: RankRequest, context: RequestContext) -> RankAnswer:
    with span("prepare"):
        items = Candidates(request, context.limits)
        arguments = _arguments(request, items, context)
    call = partial(call_solver, solvers.rank, arguments, items)
    size = len(items) if request.k is None else min(request.k, len(items))
    result = context.solve(call, request.time_budget_ms, size, items.notices)
    topics = {name: {"covered_at": position} for name, position in result.covered_at.items()}
    return RankAnswer.model_validate(answer_fields(items, result, context) | {"topics": topics})


def _arguments(request: RankRequest, items: Candidates, context: RequestContext) -> dict[str, Any]:
    settings, limits = request.topics or {}, context.limits
    return shared_arguments(request, items, limits, context.profiles) | {
        "embeddings": embedding_matrix(items, request.embedding_type, limits),
        "texts": items.texts(),
        "topics": items.topics(settings),
        "topic_required": {name: topic.required for name, topic in settings.items() if topic},
    }
