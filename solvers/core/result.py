"""What the library returns."""

import logging
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from solvers.core.budget import Budget, relative_gap
from solvers.core.errors import Notice
from solvers.core.proof import upper_bound
from solvers.core.solution import Solution
from solvers.core.weights import require_representable
from solvers.kernels.arrays import Floats, Indices

StopReason = Literal["optimal", "epsilon", "finished", "deadline"]

_log = logging.getLogger("solvers")
_BOUND_FAILED = Notice(
    "bound_failed",
    "The page is worth more than its bound, which is a fault in the solver. The page and its "
    "value hold, but nothing is proven about it; please report the request.",
)


@dataclass(frozen=True, slots=True)
class Dropped:
    """An item that was left off the page, though it scores above one that is on it."""

    index: int
    reason: str
    """`duplicate`, `blank`, `similar`, `rule`, `min_score`, `shown` or `outranked`."""
    because_of: int | None = None
    """The returned or shown item that it repeats."""
    rule: int | None = None
    """The index in `rules` of the rule that it would break; None for the group limits."""


@dataclass(frozen=True, slots=True)
class Result:
    """A page, its objective, and a proof of how close that is to the optimum."""

    indices: Indices
    """Positions in the input, in display order."""
    gains: Floats
    """What each item adds to those before it."""
    value: float
    """The sum of `weights` times `terms`, beyond what the shown items had."""
    upper_bound: float
    """No answer that meets the constraints has a higher value."""
    gap: float
    terms: dict[str, float]
    weights: dict[str, float]
    algorithm: str
    stopped_by: StopReason
    details: dict[str, Any]
    """`found_by`, the stage that found the answer, and whatever else the algorithm reports."""
    notices: tuple[Notice, ...]
    covered_at: dict[str, int | None]
    """From `rank`: the position at which each topic is reached, counting shown items."""
    similar: tuple[Indices, ...] = ()
    """If asked for: for each of `indices`, the items that it stands for, closest first."""
    dropped: tuple[Dropped, ...] = ()
    """With `explain`: why each well-scored item was left off, best first."""
    breadth: float | None = None
    """From `select`: the breadth that was sent or judged, if the knobs set the weights."""
    subqueries: tuple[int | None, ...] = ()
    """If any were sent: for each of `indices`, the sub-query that it serves best, or None."""


def build_result(
    solution: Solution,
    budget: Budget,
    *,
    algorithm: str,
    unit: float,
    finest: Callable[[], float],
    indices: Indices,
    gains: Floats,
    terms: dict[str, float],
    weights: dict[str, float],
    notices: list[Notice],
    covered_at: dict[str, int | None] | None = None,
    breadth: float | None = None,
) -> Result:
    """Report `solution`, one solver unit of which is worth `unit` in the caller's objective."""
    require_representable(float(abs(gains).max(initial=0.0)))
    value = float(sum(weights[name] * term for name, term in terms.items()))
    require_representable(value)
    notices = [*notices, *solution.notices]
    bound = upper_bound(solution, value, unit, finest)
    if bound is None:
        _log.error("A page's value is above its own bound (%s)", algorithm)
        notices.append(_BOUND_FAILED)
        bound, gap = sys.float_info.max, 1.0
    else:
        require_representable(bound, bound - value)
        gap = relative_gap(value, bound)

    stopped_by: StopReason = "finished"
    if gap == 0:
        stopped_by = "optimal"
    elif budget.was_cut:
        stopped_by = "deadline"
    elif gap <= budget.epsilon:
        stopped_by = "epsilon"

    for failure in solution.failures:
        _log.error("An improving stage failed", exc_info=failure)
    if solution.failures:
        message = "An improving stage failed; this is the best answer found without it."
        notices.append(Notice("stage_failed", message))
    return Result(
        indices=indices,
        gains=gains,
        value=value,
        upper_bound=bound,
        gap=gap,
        terms=terms,
        weights=weights,
        algorithm=algorithm,
        stopped_by=stopped_by,
        details={"found_by": solution.found_by, **solution.details},
        notices=tuple(notices),
        covered_at=covered_at or {},
        breadth=breadth,
    )
