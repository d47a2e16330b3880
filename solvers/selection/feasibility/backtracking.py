"""Finds the fullest feasible page, place by place. Where nothing is in the way it is one pass."""

import numpy as np

from solvers.constraints.limits import Limits
from solvers.constraints.quota import Quota, admits
from solvers.distances.table import Table
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.feasibility.spacing import measure_windows, new_spacing, put, take_back
from solvers.selection.feasibility.usage import Usage, fits, new_usage, record, within


@kernel
def backtrack(
    limits: Limits,
    quota: Quota,
    table: Table,
    preference: Indices,
    shortest: int,
    longest: int,
    allowance: int,
    alarm: Alarm,
) -> tuple[Indices, int, bool]:
    """Of the fullest pages within those lengths, the first in the order of `preference`.

    Returns it, its length (-1 for none) and whether the search ended. It gives up when it has
    looked at `allowance` items and the alarm has rung as well.
    """
    uses, count = limits.uses, len(quota.free)
    usage, spacing = new_usage(limits, quota.picks), new_spacing(limits)
    is_tight, order_matters = _tight_limits(limits, preference, spacing.latest)
    # An item's position in `preference`, or -1 while it is not to be had.
    rank, taken = np.zeros(count, np.int64) - 1, np.zeros(len(quota.low), np.int64)
    for position in range(len(preference)):
        rank[preference[position]] = position
    owed = 0
    for low in quota.low:
        owed += low
    page, best = np.empty(quota.picks, np.int64), np.empty(quota.picks, np.int64)
    positions = np.empty(quota.picks, np.int64)
    depth, length, target, start, failed, has_failed = 0, -1, shortest, 0, -1, False
    while True:
        if owed == 0 and depth >= target:
            length, target = depth, depth + 1
            for place in range(depth):
                best[place] = page[place]
            if depth >= longest:
                return best, length, True
        room, item = usage.room.copy(), -1
        if has_failed:
            allowance -= count + len(room) + 100
            if allowance < 0 and has_expired(alarm):
                return best, length, False
            goal, first = max(target, depth + owed), 0 if order_matters else start
            is_open = _still_open(usage, rank, first)
            measure_windows(limits, spacing, depth, goal, room)
            if not _may_fill(limits, room, quota, taken, is_open, goal - depth):
                start = len(preference)
        measure_windows(limits, spacing, depth, depth + 1, room)
        for position in range(start, len(preference)):
            other = preference[position]
            if (
                rank[other] >= 0
                and usage.clashes[other] == 0
                and within(uses, room, other)
                and admits(quota, taken, quota.picks - depth - owed, quota.group[other])
                and not (
                    failed >= 0
                    and limits.apart == 0
                    and quota.group[other] == quota.group[failed]
                    and _uses_all_of(uses, is_tight, other, failed)
                    and (not order_matters or _uses_all_of(uses, is_tight, failed, other))
                )
            ):
                item, positions[depth] = other, position
                break
        sign = 1 if item >= 0 else -1
        if item >= 0:
            put(uses, spacing, item, depth)
            page[depth], rank[item], failed = item, -1, -1
            start = 0 if order_matters else positions[depth] + 1
            depth += 1
        elif depth == 0:
            return best, length, True
        else:
            depth -= 1
            item = failed = page[depth]
            take_back(uses, spacing, item)
            rank[item], start, has_failed = positions[depth], positions[depth] + 1, True
        record(usage, limits.apart, table, item, sign)
        group = quota.group[item]
        owed -= max(quota.low[group] - taken[group], 0)
        taken[group] += sign
        owed += max(quota.low[group] - taken[group], 0)


@kernel
def can_be_spaced(limits: Limits, quota: Quota, table: Table, picks: Indices) -> bool:
    """Whether a short search finds an order for `picks`, which meet all but the windows."""
    for window in limits.window:
        if window:
            size, at_once = len(picks), Alarm(-np.inf, np.zeros(2, np.bool_))
            effort = 50 * (len(quota.free) + 100)
            return backtrack(limits, quota, table, picks, size, size, effort, at_once)[1] >= 0
    return True


@kernel
def _tight_limits(limits: Limits, items: Indices, latest: Indices) -> tuple[Flags, bool]:
    """The limits that `items` could overfill, and whether one of those has a window."""
    uses, left = limits.uses, limits.room.copy()
    for item in items:
        for entry in entries(uses.starts, item):
            left[uses.columns[entry]] -= uses.values[entry]
    is_tight, has_window = np.empty(uses.width, np.bool_), False
    for limit in range(uses.width):
        is_tight[limit] = left[limit] < 0 or latest[limit] >= 0
        has_window |= is_tight[limit] and limits.window[limit] > 0
    return is_tight, has_window


@leaf
def _uses_all_of(uses: Sparse, is_tight: Flags, item: int, other: int) -> bool:
    """Whether `item` is no easier to fit than `other`, and so fails where that did."""
    for needed in entries(uses.starts, other):
        is_matched = not is_tight[uses.columns[needed]]
        for entry in entries(uses.starts, item):
            if uses.columns[entry] == uses.columns[needed]:
                is_matched |= uses.values[entry] >= uses.values[needed]
        if not is_matched:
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
