"""What a set of picks leaves for further items. Their order, and so windows, come on top."""

from typing import NamedTuple

import numpy as np

from solvers.candidates.limits import Limits
from solvers.distances.table import Table, slot_of
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.lawful.spacing import room_for


class Tally(NamedTuple):
    uses: Sparse
    room: Floats
    # For each item, the sum of n + pick over the picks that are too close. It tells a lone one.
    clashes: Indices


@kernel
def new_tally(limits: Limits, size: int) -> Tally:
    """For a page of up to `size` picks, with none made."""
    count = len(limits.uses.starts) - 1
    return Tally(limits.uses, room_for(limits, size), np.zeros(count, np.int64))


@leaf
def record(tally: Tally, apart: float, table: Table, item: int, sign: int | np.int64) -> None:
    """Note that `item` joins the picks (1), or that it leaves them (-1)."""
    uses, clashes = tally.uses, tally.clashes
    for entry in entries(uses.starts, item):
        tally.room[uses.columns[entry]] -= sign * uses.values[entry]
    if apart > 0 and not table.blank[item]:
        distances, mark = table.rows[slot_of(table, item, apart)], sign * (len(clashes) + item)
        for other in range(len(clashes)):
            if distances[other] < apart and not table.blank[other]:
                clashes[other] += mark


@leaf
def within(uses: Sparse, room: Floats, item: int) -> bool:
    is_within = True
    for entry in entries(uses.starts, item):
        is_within &= uses.values[entry] <= room[uses.columns[entry]]
    return is_within


@leaf
def fits(tally: Tally, item: int) -> bool:
    return bool(tally.clashes[item] == 0 and within(tally.uses, tally.room, item))


@leaf
def bar_places(tally: Tally, item: int, picks: Indices, worths: Floats) -> None:
    """Set to -inf the worth of each place in `picks` that `item` cannot take over."""
    starts, columns, values, _ = tally.uses
    for entry in entries(starts, item):
        excess = values[entry] - tally.room[columns[entry]]
        for place in range(len(picks) if excess > 0 else 0):
            freed = 0.0
            for other in entries(starts, picks[place]):
                freed += values[other] if columns[other] == columns[entry] else 0.0
            worths[place] = worths[place] if freed >= excess else -np.inf
    for place in range(len(picks) if tally.clashes[item] else 0):
        if tally.clashes[item] != len(tally.clashes) + picks[place]:
            worths[place] = -np.inf


@kernel
def all_fit(limits: Limits, table: Table, picks: Indices) -> bool:
    if limits.bind:
        tally = new_tally(limits, len(picks))
        for item in picks:
            if not fits(tally, item):
                return False
            record(tally, limits.apart, table, item, np.int64(1))
    return True
