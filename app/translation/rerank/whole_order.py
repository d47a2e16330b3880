"""All the documents in a diversified order: page after page, each varied from those before it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers import Deadline, Notice, Result
from solvers.core.budget import Budget, first_share
from solvers.kernels.clock import now

from ...schemas.rerank import FIRST_PAGE

# The first page matters most, but must leave time for the others.
_FIRST_SHARE = 0.6
# A page is as long as all before it, and takes up to this many times as long as the last.
_GROWTH = 2.5


def whole_order(
    select: Callable[..., Result], count: int, longest_page: int, deadline: Deadline
) -> Result:
    """The first page's result, with the indices of every page that the budget allowed."""
    size = min(FIRST_PAGE, longest_page)
    first = select(k=size, time_budget_ms=first_share(deadline, _FIRST_SHARE))
    order, budget, seconds = first.indices.tolist(), Budget.until(deadline, epsilon=1, seed=0), 0.0
    while len(order) < count and budget.affords(_GROWTH * seconds):
        started, size = now(), min(len(order), longest_page)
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
