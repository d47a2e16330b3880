"""`duplicate_distance`: no pick is that close to another, or to a shown or a pinned item.

A large pool has too many pairs to list, so kernels compare items as they pick them. The limits
here say the part that is cheap to know, which is what bounds need.
"""

import sys
from dataclasses import replace

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.constraints.rules.rule import Rule
from solvers.core.checks import number
from solvers.core.errors import Notice
from solvers.distances.pairwise import Distances
from solvers.kernels.arrays import Flags, Indices
from solvers.pool import Pool

# Two items at the very distance are not closer than it, however that distance rounds.
_ROUNDING = 1e-10
# Two ways to compute one distance differ by less than this share.
_SURELY = 1e-6
_COMPARED, _FEW_PICKS = 256, 30


def duplicate_rule(distance: float) -> Rule:
    """It has no limits until it is `measured`."""
    min_distance = number("duplicate_distance", distance, 0) * (1 - _ROUNDING)
    name, none, empty = "duplicate_distance", np.empty(0, np.int64), np.empty(0)
    return Rule(
        name, None, name, none, none, empty, empty, binds_pins=False, min_distance=min_distance
    )


def measured(rule: Rule, pool: Pool, distances: Distances) -> Rule:
    """`rule` in the table's unit, with no room for copies of placed items, and 1 for each set."""
    constraints, order, blank = pool.constraints, pool.relevance.order, distances.table.blank
    if blank.all():
        if len(blank):
            message = "Nothing gives distances, so duplicate_distance is idle; send embeddings."
            pool.notices.append(Notice("no_distances", message))
        return replace(rule, min_distance=0.0)
    min_distance = min(
        max(rule.min_distance / distances.unit, sys.float_info.min), sys.float_info.max
    )
    limit, placed = np.full(len(blank), -1), np.concatenate((constraints.shown, constraints.pinned))
    limit[copies_of(placed, distances, min_distance)] = 0
    candidates = order[(constraints.quota.free & ~blank & (limit < 0))[order]]
    if constraints.wanted > _FEW_PICKS:
        # One product gives the likely picks' rows in a tenth of the time that they take one by one.
        rows = min(2 * constraints.wanted, distances.affordable_rows(), len(distances.table.rows))
        distances.load(np.sort(candidates[:rows]), min_distance)
    head = candidates[:_COMPARED]
    sets = _cliques(distances.among(head) < min_distance) if len(head) else []
    for number_of_set, members in enumerate(sets, start=1):
        limit[head[members]] = number_of_set
    items, high = np.flatnonzero(limit >= 0), np.append(0.0, np.ones(len(sets)))
    costs = np.ones(len(items))
    return replace(
        rule, items=items, limits=limit[items], costs=costs, high=high, min_distance=min_distance
    )


def copies_of(items: Indices, distances: Distances, min_distance: float) -> Indices:
    """Whatever is closer than `min_distance` to one of the distinct `items`."""
    blank = distances.table.blank
    is_copy = np.zeros(len(blank), np.bool_)
    for row in distances.each_row(items[~blank[items]], exact_below=min_distance):
        is_copy |= row < min_distance
    return np.flatnonzero(is_copy & ~blank)


def first_copy(constraints: Constraints, distances: Distances, picks: Indices) -> int | None:
    """The first place on the page whose pick is too close to an earlier pick, for the last check.

    The rule's limits cover the copies of shown and pinned items.
    """
    min_distance = max((rule.min_distance for rule in constraints.rules), default=0.0)
    if not min_distance:
        return None
    page = constraints.page(picks)
    places = np.flatnonzero(~np.isin(page, constraints.sent_pins) & ~distances.table.blank[page])
    copies = places[np.tril(close_pairs(distances, page[places], min_distance), -1).any(axis=1)]
    return int(copies[0]) if len(copies) else None


def close_pairs(distances: Distances, items: Indices, min_distance: float) -> Flags:
    """Which of `items` are closer than `min_distance`, however their distances were rounded."""
    return (
        distances.among(items) < min_distance * (1 - _SURELY)
        if len(items)
        else np.empty((0, 0), bool)
    )


def _cliques(is_close: Flags) -> list[list[int]]:
    """Separate sets whose members are all close to each other, grown from the earliest items."""
    np.fill_diagonal(is_close, False)
    is_left, cliques = is_close.sum(axis=1) > 0, []
    for first in np.flatnonzero(is_left).tolist():
        if is_left[first]:
            members, may_join = [first], is_close[first] & is_left
            while may_join[following := int(may_join.argmax())]:
                members.append(following)
                may_join &= is_close[following]
            is_left[members] = False
            cliques.append(members)
    return cliques
