"""The rerank routes as calls of `solvers.select` on the documents' text."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from uuid import uuid4

import numpy as np

import solvers
from solvers import Deadline, InputError, Notice, Result
from solvers.core.budget import Budget, first_share
from solvers.distances.duplicates import find_duplicates
from solvers.distances.text import Corpus
from solvers.kernels.arrays import Indices
from solvers.kernels.clock import now

from ..core.context import RequestContext
from ..core.profiles import find_profile
from ..core.tracing import span
from ..errors import Fault, fault_at, few, invalid
from ..schemas.rerank import RerankAnswer, RerankRequest, TextRank, TextsRequest
from .arguments import subquery_arguments
from .documents import as_objects, read_texts
from .model_name import knobs_of
from .scorer import Question

_FIRST_PAGE = 10
# The first page matters most, but must leave time for the others.
_FIRST_SHARE = 0.6
# A page is as long as all before it, and takes up to this many times as long as the last.
_GROWTH = 2.5
_PASSED_TO_SCORER = {"max_tokens_per_doc", "truncate_prompt_tokens", "truncate"}
# Search engines re-sort by float32. Scores that differ by this share, or near 0 by this much, do
# not tie there.
_RELATIVE_STEP, _SMALLEST_STEP = 2.0**-22, 1e-30


def scorer_question(request: RerankRequest, context: RequestContext) -> Question:
    """Raises whatever `rerank` would, so that a bad request costs the scorer nothing."""
    texts, *_ = _prepare(request, context)
    if not (request.query and request.query.strip()):
        message = "is missing or empty, but this service has a scorer, which needs it; send it."
        raise invalid(Fault("query", message))
    options = request.model_dump(include=_PASSED_TO_SCORER, exclude_none=True)
    return Question(request.query, texts, options)


def rerank(
    request: RerankRequest, context: RequestContext, scores: Sequence[float | None] | None = None
) -> RerankAnswer | list[TextRank]:
    """`scores` are the scorer's, with None for a blank. Without them, the order sent ranks."""
    with span("prepare"):
        texts, arguments, objects = _prepare(request, context)
    wanted = request.top_k if request.top_n is None else request.top_n
    size = min(wanted or len(texts), len(texts))
    lowest = min((score for score in scores or () if score is not None), default=0.0)
    below_lowest = lowest - _step(lowest)
    relevance = [below_lowest if score is None else score for score in scores] if scores else None

    call = partial(_select, texts, relevance, arguments, size, context.limits.max_k)
    order = context.solve(call, request.time_budget_ms, size).indices.tolist()
    if scores:
        values = _strictly_falling([min(lowest, 0) if s is None else s for s in scores])
    else:
        values = [1 / position for position in range(1, size + 1)]

    def entries(score_key: str, echo_key: str, echoes: Sequence[object]) -> list[Any]:
        return [
            {"index": index, score_key: value} | ({echo_key: echoes[index]} if objects else {})
            for index, value in zip(order, values, strict=False)
        ]

    if isinstance(request, TextsRequest):
        return [TextRank(**entry) for entry in entries("score", "text", texts)]
    # The scores are the scorer's, so their order is no mistake of the caller's.
    warnings = [_warning(notice) for notice in context.notices if notice.code != "rising_scores"]
    return RerankAnswer.model_validate(
        {
            "id": str(uuid4()),
            "results": entries("relevance_score", "document", objects),
            # Some clients read `billed_units` without checking that it is there.
            "meta": {"billed_units": {"search_units": 0}, "warnings": warnings},
            "data": entries("relevance_score", "document", texts),
            "usage": {"total_tokens": 0},
        }
    )


def _prepare(
    request: RerankRequest, context: RequestContext
) -> tuple[list[str], dict[str, Any], list[dict[str, Any]]]:
    """The texts, the other arguments of select, and the documents to send back, if any."""
    texts = read_texts(request, context.limits)
    fields = request.model_dump(include={"diversity", "breadth", "profile"}, exclude_none=True)
    objects = as_objects(request) if request.return_documents else []
    subqueries = subquery_arguments(request.subqueries, "float32", context.limits)
    knobs = knobs_of(request.model, fields, context.profiles)
    named_in = "profile" if request.profile is not None else "model"
    profile = find_profile(knobs.get("profile"), context.profiles, named_in)
    if profile and knobs.get("breadth", "auto") != "auto":
        raise invalid(Fault(named_in, "a profile takes the place of breadth; send one of the two."))
    others = {"query": request.query, "profile": profile, "subqueries": subqueries}
    return texts, knobs | others, objects


def _select(
    texts: Sequence[str],
    scores: Sequence[float] | None,
    arguments: dict[str, Any],
    size: int,
    max_k: int,
    deadline: Deadline,
) -> Result:
    try:
        corpus = Corpus(texts)
        select = partial(solvers.select, scores=scores, texts=corpus, **arguments)
        # Choosing all would be no choice, and search engines ask for all to re-sort their hits.
        if size == len(texts):
            result = _whole_order(select, size, max_k, deadline)
        else:
            result = select(k=min(size, max_k), time_budget_ms=deadline)
    except InputError as error:
        field = "documents" if error.argument == "texts" else error.argument
        steps = (field,) if error.key is None else (field, error.key)
        raise invalid(fault_at(steps, error.message)) from None
    if len(result.indices) == size:
        return result
    best_first = sorted(range(len(texts)), key=lambda i: -scores[i] if scores else i)
    order = np.array(list(dict.fromkeys(result.indices.tolist() + best_first)), np.int64)
    if arguments.get("diversity") != 0:
        order = _duplicates_last(corpus, order, len(result.indices))
    return replace(result, indices=order[:size])


def _duplicates_last(corpus: Corpus, order: Indices, kept: int) -> Indices:
    """Blanks too. The first `kept` stay where they are."""
    is_last = find_duplicates(corpus, None, order).redundant(order)
    is_last[order[:kept]] = False
    return np.concatenate((order[~is_last[order]], order[is_last[order]]))


def _whole_order(
    select: Callable[..., Result], count: int, max_k: int, deadline: Deadline
) -> Result:
    """Page after page, each varied from those before it, for as long as the budget allows.

    The result is the first page's, with the indices of all.
    """
    first = select(k=min(_FIRST_PAGE, max_k), time_budget_ms=first_share(deadline, _FIRST_SHARE))
    order, budget, seconds = first.indices.tolist(), Budget.until(deadline, epsilon=1, seed=0), 0.0
    while len(order) < count and budget.affords(_GROWTH * seconds):
        started, size = now(), min(len(order), max_k)
        # No bound is reported for these pages, so none is waited for.
        page = select(k=size, shown=order, algorithm="greedy", epsilon=1, time_budget_ms=deadline)
        order += page.indices.tolist()
        seconds = now() - started
    notices = list(first.notices)
    if len(order) < count:
        message = (
            f"The time budget allowed for diversifying the first {len(order):,} documents, and "
            "the rest follow by relevance; raise time_budget_ms, or send `top_n`."
        )
        notices.append(Notice("order_unfinished", message))
    return replace(first, indices=np.array(order, np.int64), notices=tuple(notices))


def _strictly_falling(scores: Sequence[float]) -> list[float]:
    """`scores` from the highest down, with ties moved apart. None of them changes its sign."""
    values = sorted(scores, reverse=True)
    for position in range(len(values)):
        if 0 <= values[position] < (floor := (len(values) - 1 - position) * 2 * _SMALLEST_STEP):
            values[position] = floor
        if position:
            above = values[position - 1]
            values[position] = min(values[position], above - _step(above))
    return values


def _step(score: float) -> float:
    return max(abs(score) * _RELATIVE_STEP, _SMALLEST_STEP)


def _warning(notice: Notice) -> str:
    return notice.message + (f" Indices: {few(notice.indices)}." if notice.indices else "")
