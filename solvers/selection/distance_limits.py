"""Refuses requests whose page needs more distances than the budget covers.

`dispersion` and `duplicate_distance` compare each shown or pinned item with the whole pool, and
`dispersion` each pair on the page. No deadline can cut that short.
"""

import math

from solvers.constraints.constraints import Constraints
from solvers.core.budget import Budget
from solvers.core.errors import InputError
from solvers.distances.pairwise import Distances
from solvers.distances.vectors import MANHATTAN

_ALWAYS_ALLOWED = 100


def refuse_slow_distances(
    constraints: Constraints, distances: Distances, budget: Budget, has_dispersion: bool
) -> None:
    shown, pinned = len(constraints.shown), len(constraints.pinned)
    # For the other metrics, a matrix product gives the pairs of any page quickly.
    page = constraints.size if has_dispersion and distances.table.kind == MANHATTAN else 0
    if max(shown + pinned, page) <= _ALWAYS_ALLOWED:
        return
    rows = distances.affordable_rows() + budget.seconds / distances.row_seconds()
    if shown + pinned > (most := max(rows, _ALWAYS_ALLOWED)):
        message = (
            f"dispersion and duplicate_distance can compare {int(most):,} shown and pinned items "
            f"with this pool in time, not {shown + pinned:,}; raise time_budget_ms, or send fewer."
        )
        raise InputError("shown" if shown > pinned else "pinned", message)
    # The pairs are measured twice: for the search, and for the report.
    if page > (most := max(math.sqrt(rows * len(distances) / 2), _ALWAYS_ALLOWED)):
        message = (
            f"dispersion by manhattan can measure a page of {int(most):,} such embeddings in "
            "time; raise time_budget_ms, or lower k."
        )
        raise InputError("k", message)
