"""`POST /v1/rerank` and `/v2/rerank` as a call of `solvers.select`."""

from collections.abc import Sequence
from functools import partial

import solvers
from solvers.distances.text import Corpus

from ...schemas.request import DEFAULT_BUDGET_MS
from ...schemas.rerank import RerankRequest, TextsRequest
from ...settings import Limits
from ..task import Task, is_large
from .answer import Reranking
from .documents import echoes, read_texts
from .model_name import knobs_of
from .whole_order import whole_order

_KNOBS = {"diversity", "breadth"}


def prepare_rerank(
    request: RerankRequest, limits: Limits, scores: Sequence[float] | None = None
) -> Task:
    """`scores` are the scorer's. Without them, the order sent is the relevance."""
    texts = read_texts(request, limits)
    knobs = knobs_of(request.model, request.model_dump(include=_KNOBS, exclude_none=True))
    wanted = request.top_k if request.top_n is None else request.top_n
    size = min(wanted or len(texts), len(texts))
    select = partial(solvers.select, scores=scores, texts=Corpus(texts), **knobs)

    def solve(deadline: solvers.Deadline) -> solvers.Result:
        # Choosing all would be no choice, and search engines ask for all to re-sort their hits.
        if size == len(texts):
            return whole_order(select, size, limits.max_k, deadline)
        return select(k=min(size, limits.max_k), time_budget_ms=deadline)

    budget = DEFAULT_BUDGET_MS if request.time_budget_ms is None else request.time_budget_ms
    best_first = sorted(range(len(texts)), key=lambda index: -scores[index] if scores else index)
    answer = Reranking(
        best_first[:size], texts, echoes(request) if request.return_documents else None
    )
    present = answer.as_bare_list if isinstance(request, TextsRequest) else answer.as_cohere
    return Task(budget, is_large(len(texts), texts), size, solve, present)
