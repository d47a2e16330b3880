"""Windows: which places a limit's users have, and how many more users it can take."""

from typing import NamedTuple

import numpy as np

from solvers.constraints.limits import Limits
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import entries


class Spacing(NamedTuple):
    """For each limit, a chain of the entries of `uses` that are placed, from the latest back."""

    latest: Indices
    before: Indices
    # Places count along the limits' layout.
    places: Indices
    # The place of each pick, and of one more.
    pick_places: Indices


@kernel
def new_spacing(limits: Limits) -> Spacing:
    """With the items before the first pick in their places."""
    layout, size = limits.layout, len(limits.uses.columns)
    pick_places, picks = np.empty(len(layout), np.int64), 0
    for place in range(len(layout)):
        pick_places[picks] = place
        picks += layout[place] < 0
    latest = np.zeros(limits.uses.width, np.int64) - 1
    spacing = Spacing(
        latest, np.empty(size, np.int64), np.empty(size, np.int64), pick_places[:picks]
    )
    for place in range(pick_places[0] if picks else 0):
        _put(limits, spacing, layout[place], place)
    return spacing


@leaf
def put_pick(limits: Limits, spacing: Spacing, item: int, depth: int) -> None:
    """Give `item` the place of pick number `depth`, and the slots that follow it theirs."""
    if len(limits.layout):
        _put(limits, spacing, item, spacing.pick_places[depth])
        for place in range(spacing.pick_places[depth] + 1, spacing.pick_places[depth + 1]):
            _put(limits, spacing, limits.layout[place], place)


@leaf
def take_back_pick(limits: Limits, spacing: Spacing, item: int, depth: int) -> None:
    """Undo the latest `put_pick`."""
    if len(limits.layout):
        for place in range(spacing.pick_places[depth + 1] - 1, spacing.pick_places[depth], -1):
            _take_back(limits, spacing, limits.layout[place])
        _take_back(limits, spacing, item)


@leaf
def room_for_next(limits: Limits, spacing: Spacing, depth: int, room: Floats) -> None:
    """Set `room`, for each limit with a window, to whether pick number `depth` may use it."""
    layout, uses = limits.layout, limits.uses
    if not len(layout):
        return
    here = spacing.pick_places[depth]
    for limit in range(uses.width):
        if limits.window[limit]:
            room[limit] = limits.room[limit] - _users(limits, spacing, limit, here)
    # The windows that end at later slots hold this pick too.
    last = _last_slot(limits, spacing, depth)
    for place in range(here + 1, last + 1):
        if layout[place] >= 0:
            for entry in entries(uses.starts, layout[place]):
                limit = uses.columns[entry]
                if place - here < limits.window[limit]:
                    left = limits.room[limit] - _users(limits, spacing, limit, place) - 1
                    room[limit] = min(room[limit], left)
            _put(limits, spacing, layout[place], place)
    _take_back_slots(limits, spacing, here, last)


@leaf
def can_end(limits: Limits, spacing: Spacing, depth: int) -> bool:
    """Whether the slots that are still to come fit at the end of a page of `depth` picks."""
    layout, uses, fits = limits.layout, limits.uses, True
    if not len(layout):
        return True
    here = end = spacing.pick_places[depth]
    last = _last_slot(limits, spacing, depth)
    for place in range(here + 1, last + 1):
        if layout[place] >= 0:
            for entry in entries(uses.starts, layout[place]):
                limit = uses.columns[entry]
                fits &= _users(limits, spacing, limit, end) < limits.room[limit]
            _put(limits, spacing, layout[place], end)
            end += 1
    _take_back_slots(limits, spacing, here, last)
    return fits


@leaf
def room_up_to(limits: Limits, spacing: Spacing, depth: int, size: int, room: Floats) -> None:
    """Set `room`, for each limit with a window, to a bound on its users among the picks to come.

    Those are the picks from `depth` up to `size`. Each of the latest users takes up one of the
    limit's `max` until it leaves the window.
    """
    layout, uses = limits.layout, limits.uses
    if not len(layout):
        return
    start, stop = spacing.pick_places[depth], spacing.pick_places[size]
    for limit in range(uses.width):
        window, entry = limits.window[limit], spacing.latest[limit]
        if window:
            room[limit] = 0.0
            for turn in range(int(limits.room[limit]) - 1, -1, -1):
                opens = start + turn
                if entry >= 0:
                    opens = max(opens, spacing.places[entry] + window)
                    entry = spacing.before[entry]
                room[limit] += max((stop - opens + window - 1) // window, 0)
    for place in range(start, stop):
        if layout[place] >= 0:
            for entry in entries(uses.starts, layout[place]):
                room[uses.columns[entry]] -= 1


@leaf
def _last_slot(limits: Limits, spacing: Spacing, depth: int) -> int:
    """The place of the last slot after pick number `depth`, or that pick's own."""
    here: int = spacing.pick_places[depth]
    slots = len(limits.layout) - here - (len(spacing.pick_places) - depth)
    while slots:
        here += 1
        slots -= limits.layout[here] >= 0
    return here


@leaf
def _take_back_slots(limits: Limits, spacing: Spacing, here: int, last: int) -> None:
    for place in range(last, here, -1):
        if limits.layout[place] >= 0:
            _take_back(limits, spacing, limits.layout[place])


@leaf
def _users(limits: Limits, spacing: Spacing, limit: int, place: int) -> int:
    """How many placed items use `limit` in the window that ends at `place`."""
    users, entry = 0, spacing.latest[limit]
    while entry >= 0 and place - spacing.places[entry] < limits.window[limit]:
        users, entry = users + 1, spacing.before[entry]
    return users


@leaf
def _put(limits: Limits, spacing: Spacing, item: int, place: int) -> None:
    for entry in entries(limits.uses.starts, item):
        limit = limits.uses.columns[entry]
        spacing.before[entry], spacing.places[entry] = spacing.latest[limit], place
        spacing.latest[limit] = entry


@leaf
def _take_back(limits: Limits, spacing: Spacing, item: int) -> None:
    for entry in entries(limits.uses.starts, item):
        spacing.latest[limits.uses.columns[entry]] = spacing.before[entry]
