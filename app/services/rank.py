"""`POST /v1/rank` as a call of `solvers.rank`."""

from functools import partial
from typing import Any

import solvers

from ..core.context import RequestContext
from ..core.profiles import Profiles
from ..core.tracing import span
from ..schemas.requests import RankRequest
from ..schemas.responses import RankAnswer
from ..settings import Limits
from .answer import answer_fields
from .arguments import call_solver, shared_arguments
from .candidates import Candidates
from .embeddings import embedding_matrix


def rank(request: RankRequest, context: RequestContext) -> RankAnswer:
    with span("prepare"):
        items, arguments = rank_arguments(request, context.limits, context.profiles)
    call = partial(call_solver, solvers.rank, arguments, items)
    size = len(items) if request.k is None else min(request.k, len(items))
    result = context.solve(call, request.time_budget_ms, size, items.notices)
    topics = {name: {"covered_at": position} for name, position in result.covered_at.items()}
    return RankAnswer.model_validate(answer_fields(items, result, context) | {"topics": topics})


def rank_arguments(
    request: RankRequest, limits: Limits, profiles: Profiles
) -> tuple[Candidates, dict[str, Any]]:
    """The items, and the keyword arguments of `solvers.rank`."""
    items, settings = Candidates(request, limits), request.topics or {}
    return items, shared_arguments(request, items, limits, profiles) | {
        "embeddings": embedding_matrix(items, request.embedding_type, limits),
        "texts": items.texts(),
        "topics": items.topics(settings),
        "topic_required": {name: topic.required for name, topic in settings.items() if topic},
    }
