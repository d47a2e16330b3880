"""Builds a feasible page place by place. Where nothing is in the way it is one pass."""

from typing import NamedTuple

import numpy as np

from solvers.constraints.limits import Limits
from solvers.constraints.quota import Quota, admits
from solvers.distances.table import Table
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.feasibility.spacing import (
    can_end,
    new_spacing,
    put_pick,
    room_for_next,
    room_up_to,
    take_back_pick,
)
from solvers.selection.feasibility.usage import Usage, fits, new_usage, record, within

# Numbers read before the clock is first looked at, so that a late start changes no ordinary page.
FREE_WORK = 1_000_000


class Lengths(NamedTuple):
    """How many picks a page may have. A search ends at the first that has `enough`."""

    shortest: int
    enough: int
    longest: int


@leaf
def work_per_pick(limits: Limits, table: Table, reads_rows: bool) -> int:
    """Roughly how many numbers it takes to choose one pick."""
    row = table.vectors.size + table.vectors32.size + len(table.features.values)
    work: int = len(table.blank) + len(limits.uses.columns) + reads_rows * row // 8
    return work


@kernel
def backtrack(
    limits: Limits,
    quota: Quota,
    table: Table,
    min_distance: float,
    preference: Indices,
    lengths: Lengths,
    patience: int,
    alarm: Alarm,
) -> tuple[Indices, int, bool]:
    """Of the fullest pages within `lengths`, the first in the order of `preference`.

    Returns it, its length (-1 for none) and whether the search ended. It gives up at the alarm,
    or after `patience` dead ends, and a few more on a long page.
    """
    uses, count = limits.uses, len(quota.free)
    target, enough, longest = lengths
    usage, spacing = new_usage(limits, longest), new_spacing(limits)
    is_tight, order_matters = _tight_limits(limits, preference)
    # An item's position in `preference`, or -1 while it is not to be had.
    rank, taken = np.zeros(count, np.int64) - 1, np.zeros(len(quota.low), np.int64)
    for position in range(len(preference)):
        rank[preference[position]] = position
    owed = 0
    for low in quota.low:
        owed += low
    page, best = np.empty(longest, np.int64), np.empty(longest, np.int64)
    positions, room = np.empty(longest, np.int64), np.empty(uses.width)
    # Looking ahead is slow, so it is done only until the search is past its deepest dead end.
    depth, length, start, failed, stuck_at = 0, -1, 0, -1, -1
    patience += longest // 8
    free_steps = FREE_WORK // max(work_per_pick(limits, table, min_distance > 0), 1)
    while patience >= 0:
        is_page = owed == 0 and depth >= target
        for limit in limits.minimums:
            is_page &= usage.room[limit] >= longest - depth
        if is_page and can_end(limits, spacing, depth):
            length, target = depth, depth + 1
            for place in range(depth):
                best[place] = page[place]
            if depth >= enough:
                return best, length, True
        free_steps -= 1
        if free_steps < 0 and has_expired(alarm):
            break
        for limit in range(uses.width):
            room[limit] = usage.room[limit]
        goal, item = max(target, depth + max(owed, 1)), -1
        if goal > longest:
            start = len(preference)
        elif depth <= stuck_at:
            is_open = _still_open(usage, rank, 0 if order_matters else start)
            room_up_to(limits, spacing, depth, goal, room)
            if not _may_fill(limits, room, quota, taken, is_open, goal - depth):
                start = len(preference)
        room_for_next(limits, spacing, depth, room)
        spare = longest - depth - owed
        for position in range(start, len(preference)):
            other = preference[position]
            if (
                rank[other] >= 0
                and usage.clashes[other] == 0
                and within(uses, room, other)
                and admits(quota, taken, spare, quota.group[other])
                and not (
                    failed >= 0
                    and min_distance == 0
                    and quota.group[other] == quota.group[failed]
                    and _uses_all_of(uses, is_tight, other, failed)
                    and (not order_matters or _uses_all_of(uses, is_tight, failed, other))
                )
            ):
                item, positions[depth] = other, position
                break
        sign = 1 if item >= 0 else -1
        if item >= 0:
            put_pick(limits, spacing, item, depth)
            page[depth], rank[item], failed = item, -1, -1
            start = 0 if order_matters else positions[depth] + 1
            depth += 1
        elif depth == 0:
            return best, length, True
        else:
            stuck_at, depth, patience = max(stuck_at, depth), depth - 1, patience - 1
            item = failed = page[depth]
            take_back_pick(limits, spacing, item, depth)
            rank[item], start = positions[depth], positions[depth] + 1
        record(usage, min_distance, table, item, sign)
        group = quota.group[item]
        owed -= max(quota.low[group] - taken[group], 0)
        taken[group] += sign
        owed += max(quota.low[group] - taken[group], 0)
    return best, length, False


@kernel
def for_minimums(
    limits: Limits, quota: Quota, table: Table, preference: Indices, alarm: Alarm
) -> Indices:
    """The first items that fit together and that each count toward a min still unmet.

    A page that takes these first seldom runs into a dead end.
    """
    uses, usage = limits.uses, new_usage(limits, quota.picks)
    owed, left = np.zeros(uses.width), quota.low.copy()
    for limit in limits.minimums:
        owed[limit], usage.room[limit] = -limits.room[limit], np.inf
    chosen, size = np.empty(quota.picks, np.int64), 0
    free_picks = FREE_WORK // max(work_per_pick(limits, table, limits.min_distance > 0), 1)
    for item in preference:
        # An item uses the limit of each min that it does not count toward.
        serves = int(left[quota.group[item]] > 0)
        for limit in limits.minimums:
            serves += owed[limit] > 0
        for entry in entries(uses.starts, item):
            serves -= owed[uses.columns[entry]] > 0
        if serves and fits(usage, item):
            if size == quota.picks or (size > free_picks and has_expired(alarm)):
                break
            chosen[size], size = item, size + 1
            left[quota.group[item]] -= 1
            record(usage, limits.min_distance, table, item, np.int64(1))
            for limit in limits.minimums:
                owed[limit] -= 1
            for entry in entries(uses.starts, item):
                owed[uses.columns[entry]] += usage.room[uses.columns[entry]] == np.inf
    return chosen[:size]


@kernel
def _tight_limits(limits: Limits, items: Indices) -> tuple[Flags, bool]:
    """The limits that `items` could overfill, and whether one of those has a window."""
    uses, left = limits.uses, limits.room.copy()
    for users in (items, limits.layout):
        for item in users:
            if item >= 0:
                for entry in entries(uses.starts, item):
                    left[uses.columns[entry]] -= uses.values[entry]
    is_tight, has_window = np.empty(uses.width, np.bool_), False
    for limit in range(uses.width):
        is_tight[limit] = left[limit] < 0
        has_window |= is_tight[limit] and limits.window[limit] > 0
    return is_tight, has_window


@leaf
def _uses_all_of(uses: Sparse, is_tight: Flags, item: int, other: int) -> bool:
    """Whether `item` is no easier to fit than `other`, and so fails where that did."""
    entry, end = uses.starts[item], uses.starts[item + 1]
    for needed in entries(uses.starts, other):
        limit = uses.columns[needed]
        while entry < end and uses.columns[entry] < limit:
            entry += 1
        has_it = entry < end and uses.columns[entry] == limit
        if is_tight[limit] and not (has_it and uses.values[entry] >= uses.values[needed]):
            return False
    return True


@kernel
def _still_open(usage: Usage, rank: Indices, first: int) -> Flags:
    is_open = np.empty(len(rank), np.bool_)
    for item in range(len(rank)):
        is_open[item] = rank[item] >= first and fits(usage, item)
    return is_open


@kernel
def _may_fill(
    limits: Limits, room: Floats, quota: Quota, taken: Indices, is_open: Flags, need: int
) -> bool:
    """False if the minimums, or any one rule by itself, rule out `need` more open items."""
    uses, left, offered = limits.uses, room.copy(), taken.copy()
    for item in range(len(is_open)):
        offered[quota.group[item]] += is_open[item]
    for group in range(len(taken)):
        if offered[group] < quota.low[group]:
            return False
    for rule in range(len(limits.cheapest)):
        found = 0
        for item in limits.cheapest[rule]:
            entry = limits.first_use[rule, item]
            if is_open[item] and entry >= 0:
                left[uses.columns[entry]] -= uses.values[entry]
            found += is_open[item] and (entry < 0 or left[uses.columns[entry]] >= 0)
            if found >= need:
                break
        if found < need:
            return False
    return True
