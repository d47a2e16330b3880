"""What a set of picks leaves for further items. Their order, and so windows, come on top."""

from typing import NamedTuple

import numpy as np

from solvers.constraints.limits import Limits
from solvers.distances.table import Table, slot_of
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.feasibility.spacing import new_spacing, room_up_to


class Usage(NamedTuple):
    uses: Sparse
    room: Floats
    # For each item, the sum of n + pick over the picks that are too close. It names a lone one.
    clashes: Indices


@kernel
def room_for(limits: Limits, size: int) -> Floats:
    """What `size` picks may use of each limit in all: a window implies a cap on the page."""
    room = limits.room.copy()
    for limit in limits.minimums:
        room[limit] += size
    if len(limits.layout):
        room_up_to(limits, new_spacing(limits), np.int64(0), size, room)  # type: ignore[arg-type]
    return room


@kernel
def new_usage(limits: Limits, size: int) -> Usage:
    """For a page of up to `size` picks, with none made."""
    count = len(limits.uses.starts) - 1
    return Usage(limits.uses, room_for(limits, size), np.zeros(count, np.int64))


@leaf
def record(
    usage: Usage, min_distance: float, table: Table, item: int, sign: int | np.int64
) -> None:
    """Note that `item` joins the picks (1), or that it leaves them (-1)."""
    uses, clashes = usage.uses, usage.clashes
    for entry in entries(uses.starts, item):
        usage.room[uses.columns[entry]] -= sign * uses.values[entry]
    if min_distance > 0 and not table.blank[item]:
        distances, mark = (
            table.rows[slot_of(table, item, min_distance)],
            sign * (len(clashes) + item),
        )
        for other in range(len(clashes)):
            if distances[other] < min_distance and not table.blank[other]:
                clashes[other] += mark


@leaf
def within(uses: Sparse, room: Floats, item: int) -> bool:
    for entry in entries(uses.starts, item):
        if uses.values[entry] > room[uses.columns[entry]]:
            return False
    return True


@leaf
def fits(usage: Usage, item: int) -> bool:
    return bool(usage.clashes[item] == 0 and within(usage.uses, usage.room, item))


@leaf
def bar_places(usage: Usage, item: int, picks: Indices, worths: Floats) -> None:
    """Set to -inf the worth of each place in `picks` that `item` cannot take over."""
    starts, columns, values, _ = usage.uses
    for entry in entries(starts, item):
        excess = values[entry] - usage.room[columns[entry]]
        for place in range(len(picks) if excess > 0 else 0):
            freed = 0.0
            for other in entries(starts, picks[place]):
                freed += values[other] if columns[other] == columns[entry] else 0.0
            worths[place] = worths[place] if freed >= excess else -np.inf
    for place in range(len(picks) if usage.clashes[item] else 0):
        if usage.clashes[item] != len(usage.clashes) + picks[place]:
            worths[place] = -np.inf


@kernel
def all_fit(limits: Limits, table: Table, picks: Indices) -> bool:
    if limits.bind:
        usage = new_usage(limits, len(picks))
        for item in picks:
            if not fits(usage, item):
                return False
            record(usage, limits.min_distance, table, item, np.int64(1))
    return True
