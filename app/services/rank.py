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


def rank(request: RankRequest, context: RequestContext) -> RankAnswer:
    with span("prepare"):
        items = Candidates(request, context.limits)
        call = partial(call_solver, solvers.rank, _arguments(request, items), items)
    size = len(items) if request.k is None else min(request.k, len(items))
    result = context.solve(call, request.time_budget_ms, size, items.notices)
    topics = {name: {"covered_at": position} for name, position in result.covered_at.items()}
    return RankAnswer.model_validate(answer_fields(items, result, context) | {"topics": topics})


def _arguments(request: RankRequest, items: Candidates) -> dict[str, Any]:
    settings = request.topics or {}
    topics = items.topics(settings) or [None] * len(items)
    if dict in (kinds := list(map(type, topics))):
        message = "has strengths, which only /v1/select takes; send a list, or call that route."
        raise items.error(kinds.index(dict), "topics", message)
    return shared_arguments(request, items) | {
        "topics": topics,
        "topic_required": {name: topic.required for name, topic in settings.items() if topic},
    }
