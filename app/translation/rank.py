"""`POST /v1/rank` as a call of `solvers.rank`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import solvers
from solvers import Notice, Result

from ..schemas.rank import RankRequest
from ..settings import Limits
from .answer import page
from .candidates import Candidates
from .common import shared_arguments, solving
from .task import Task, is_large


def prepare_rank(request: RankRequest, limits: Limits) -> Task:
    items = Candidates(request, limits)
    settings = request.topics or {}
    topics = items.topics(settings) or [None] * len(items)
    if dict in (kinds := list(map(type, topics))):
        message = "has strengths, which only /v1/select takes; send a list, or call that route."
        raise items.error(kinds.index(dict), "topics", message)
    arguments = shared_arguments(request, items) | {
        "topics": topics,
        "topic_required": {name: topic.required for name, topic in settings.items() if topic},
    }
    size = len(items) if request.k is None else min(request.k, len(items))
    solve = solving(solvers.rank, arguments, items)
    present = partial(_ranking, items)
    return Task(request.time_budget_ms, is_large(len(items)), size, solve, present, items.notices)


def _ranking(
    items: Candidates, result: Result, elapsed_ms: float, notices: Sequence[Notice]
) -> dict[str, Any]:
    topics = {name: {"covered_at": position} for name, position in result.covered_at.items()}
    return page(items, result, elapsed_ms, notices) | {"topics": topics}
