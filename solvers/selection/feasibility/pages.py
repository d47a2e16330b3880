"""What the other parts ask of the backtracking search."""

import math
from typing import NamedTuple

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.constraints.quota import first_admitted
from solvers.distances.table import Table
from solvers.kernels.arrays import Indices
from solvers.kernels.clock import Alarm
from solvers.selection.feasibility.backtracking import backtrack
from solvers.selection.feasibility.fractional import fractional_page

# Items looked at whatever the deadline, so that a late start changes no ordinary page.
_SHORT_SEARCH, _LONG_SEARCH = 30_000, 600_000
# With this alarm a search gets its allowance and no more.
NO_TIME = Alarm(-math.inf, np.zeros(2, np.bool_))


class Found(NamedTuple):
    picks: Indices | None
    # No fuller page exists; or, without picks, none at all.
    is_proven: bool

    @property
    def length(self) -> int:
        return -1 if self.picks is None else len(self.picks)


def first_feasible(
    constraints: Constraints,
    table: Table,
    preference: Indices,
    lengths: tuple[int, int],
    alarm: Alarm = NO_TIME,
    *,
    tries_hard: bool = False,
) -> Found:
    """Of the fullest pages within `lengths`, the first in the order of the free items given."""
    limits, quota = constraints.limits, constraints.quota
    allowance = _LONG_SEARCH if tries_hard else _SHORT_SEARCH
    page, length, ended = backtrack(limits, quota, table, preference, *lengths, allowance, alarm)
    return Found(page[:length] if length >= 0 else None, ended)


def in_feasible_order(
    constraints: Constraints, table: Table, picks: Indices, alarm: Alarm = NO_TIME
) -> Found:
    """All of `picks`, each as early as the windows allow."""
    return first_feasible(
        constraints, table, picks, (len(picks), len(picks)), alarm, tries_hard=True
    )


def fullest(
    constraints: Constraints, table: Table, order: Indices, lengths: tuple[int, int], alarm: Alarm
) -> Found:
    """As `first_feasible`; but where a short search does not decide, a linear program guides it."""
    quota, (shortest, longest) = constraints.quota, lengths
    if quota.picks < max(shortest, quota.low.sum()) or (quota.low > quota.high).any():
        return Found(None, True)
    if not constraints.limits.bind:
        return Found(first_admitted(quota, order), True)
    order = order[quota.free[order]]
    found = first_feasible(constraints, table, order, lengths)
    if found.is_proven:
        return found
    most, promising = fractional_page(constraints, order, alarm)
    shortest = max(shortest, found.length + 1)
    if shortest > most:
        return Found(found.picks, True)
    # The program's length is usually there to be had, and one length is the easiest to search for.
    longest = min(longest, most)
    fuller = first_feasible(constraints, table, promising, (longest, longest))
    if fuller.picks is None:
        lengths = shortest, longest
        fuller = first_feasible(constraints, table, promising, lengths, alarm, tries_hard=True)
    return Found(found.picks, fuller.is_proven) if fuller.picks is None else fuller


def best_led(constraints: Constraints, table: Table, order: Indices, picks: Indices) -> Indices:
    """`picks`, or a page as full that starts earlier in `order`."""
    order = order[constraints.quota.free[order]]
    if len(picks) and picks[0] != order[0] and constraints.limits.bind:
        length = 1 if constraints.any_length else len(picks)
        first, _ = first_feasible(constraints, table, order, (length, length), tries_hard=True)
        return picks if first is None else first
    return picks
