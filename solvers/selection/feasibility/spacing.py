"""Windows: how many more users a limit can take, given where its latest ones are."""

from typing import NamedTuple

import numpy as np

from solvers.constraints.limits import Limits
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries


class Spacing(NamedTuple):
    """For each limit, a chain of the entries of `uses` that are placed, from the latest back."""

    latest: Indices
    before: Indices
    # The picks start at place 0.
    places: Indices


@kernel
def new_spacing(limits: Limits) -> Spacing:
    uses, placed = limits.uses, limits.placed
    size = len(uses.columns)
    spacing = Spacing(
        np.empty(uses.width, np.int64), np.empty(size, np.int64), np.empty(size, np.int64)
    )
    for limit in range(uses.width):
        spacing.latest[limit] = -1
    for at in range(len(placed)):
        put(uses, spacing, placed[at], at - len(placed))
    return spacing


@leaf
def put(uses: Sparse, spacing: Spacing, item: int, place: int) -> None:
    for entry in entries(uses.starts, item):
        limit = uses.columns[entry]
        spacing.before[entry], spacing.places[entry] = spacing.latest[limit], place
        spacing.latest[limit] = entry


@leaf
def take_back(uses: Sparse, spacing: Spacing, item: int) -> None:
    """Undo the latest `put`."""
    for entry in entries(uses.starts, item):
        spacing.latest[uses.columns[entry]] = spacing.before[entry]


@leaf
def measure_windows(limits: Limits, spacing: Spacing, start: int, stop: int, room: Floats) -> None:
    """Set `room`, for each limit with a window, to the users that fit from `start` up to `stop`.

    Each of the latest users holds one of the limit's slots until it leaves the window.
    """
    for limit in range(len(room)):
        window, entry = limits.window[limit], spacing.latest[limit]
        if window:
            room[limit] = 0.0
            for slot in range(int(limits.room[limit]) - 1, -1, -1):
                opens = start + slot
                if entry >= 0:
                    opens = max(opens, spacing.places[entry] + window)
                    entry = spacing.before[entry]
                room[limit] += max((stop - opens + window - 1) // window, 0)


@kernel
def room_for(limits: Limits, size: int) -> Floats:
    """What `size` picks may use of each limit in all: a window implies a cap on the page."""
    room = limits.room.copy()
    measure_windows(limits, new_spacing(limits), np.int64(0), size, room)  # type: ignore[arg-type]
    return room
