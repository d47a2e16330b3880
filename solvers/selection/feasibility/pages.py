"""Finds feasible pages: by a short backtracking search, and where that gives up, by OR-Tools."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.constraints.check import OPEN
from solvers.constraints.constraints import Constraints
from solvers.constraints.quota import first_admitted
from solvers.core.budget import Budget
from solvers.distances.table import Table
from solvers.kernels.arrays import Indices
from solvers.kernels.clock import Alarm, now
from solvers.kernels.sparse import as_scipy
from solvers.selection.feasibility.backtracking import Lengths, backtrack, for_minimums
from solvers.selection.feasibility.program import program_size, propose, relaxed
from solvers.selection.feasibility.usage import room_for

# The dead ends that backtracking may run into.
SHORT_SEARCH, LONG_SEARCH = 100, 1500
# CP-SAT is slow to load a large program and slow to stop in one, so the budget limits the size.
_SIZE_PER_SECOND, _SMALL_PROGRAM, _LARGEST_PROGRAM = 100_000, 30_000, 600_000
_LP_SPEEDUP, _SHORTLIST = 2, 200
# A restart gives up no more than this share of the best page.
_SHAKEN = 0.2
# What a stage that no page can do without gets, for each 1,000 items, even past the deadline.
_GRACE_SECONDS = 0.03


class Found(NamedTuple):
    picks: Indices | None
    # The picks are enough, or no fuller page exists; or, without picks, no page at all.
    is_proven: bool

    @property
    def length(self) -> int:
        return -1 if self.picks is None else len(self.picks)


def exactly(picks: int) -> Lengths:
    return Lengths(picks, picks, picks)


def grace_seconds(count: int) -> float:
    return _GRACE_SECONDS * max(1.0, count / 1000)


def with_grace(alarm: Alarm, count: int, share: float = 1.0) -> Alarm:
    """`alarm`, or a later one if it leaves a stage on `count` items too little time."""
    return Alarm(max(alarm.at, now() + share * grace_seconds(count)), alarm.flags)


def part_of(budget: Budget, share: float) -> Budget:
    """Ends after this share of the time that is left, or after a short grace if that fits."""
    sooner = budget.ending_early((1 - share) * min(budget.remaining(), 1e9)).alarm
    return replace(
        budget, alarm=Alarm(min(with_grace(sooner, 0).at, budget.alarm.at), sooner.flags)
    )


def first_feasible(
    constraints: Constraints,
    table: Table,
    preference: Indices,
    lengths: Lengths,
    alarm: Alarm,
    patience: int = SHORT_SEARCH,
) -> Found:
    """Of the fullest pages within `lengths`, the first in the order of the free items given."""
    limits, quota = constraints.limits, constraints.quota
    page, length, ended = backtrack(
        limits, quota, table, limits.min_distance, preference, lengths, patience, alarm
    )
    return Found(page[:length] if length >= 0 else None, ended)


def in_feasible_order(
    constraints: Constraints,
    table: Table,
    picks: Indices,
    alarm: Alarm,
    patience: int = LONG_SEARCH,
) -> Found:
    """All of `picks`, no two of them too close, each as early as the windows allow."""
    limits, quota, lengths = constraints.limits, constraints.quota, exactly(len(picks))
    if len(picks) < constraints.fewest:
        return Found(None, True)
    page, length, ended = backtrack(limits, quota, table, 0.0, picks, lengths, patience, alarm)
    return Found(page if length >= 0 else None, ended)


def minimums_first(constraints: Constraints, table: Table, order: Indices, alarm: Alarm) -> Indices:
    """Where limits bind: the first of the free items in `order` that meet the minimums."""
    limits, quota = constraints.limits, constraints.quota
    if not (limits.bind and (len(limits.minimums) or quota.low.any())):
        return order[:0]
    return for_minimums(limits, quota, table, order, alarm)


def starting_with(first: Indices, order: Indices) -> Indices:
    """`first`, then the rest of `order`."""
    return np.concatenate((first, order[~np.isin(order, first)]))


def fullest(
    constraints: Constraints,
    table: Table,
    order: Indices,
    lengths: Lengths,
    alarm: Alarm,
    solver_budget: Budget | None,
) -> Found:
    """The fullest page within `lengths`, early items of `order` preferred.

    Backtracking has until the `alarm`. The solvers take over from it if they are given a budget.
    """
    quota = constraints.quota
    longest = min(lengths.longest, quota.picks)
    if longest < max(lengths.shortest, quota.low.sum()) or (quota.low > quota.high).any():
        return Found(None, True)
    if not constraints.limits.bind:
        return Found(first_admitted(quota._replace(picks=longest), order), True)
    lengths = Lengths(lengths.shortest, min(lengths.enough, longest), longest)
    order = order[quota.free[order]]
    found = Found(None, False)
    for preference in _preferences(constraints, table, order, alarm):
        fuller = first_feasible(constraints, table, preference, _beyond(found, lengths), alarm)
        if (found := _fuller(found, fuller)).is_proven:
            return found
    if solver_budget is None:
        return found
    return _by_solvers(constraints, table, preference, lengths, found, solver_budget)


def _by_solvers(
    constraints: Constraints,
    table: Table,
    order: Indices,
    lengths: Lengths,
    found: Found,
    budget: Budget,
) -> Found:
    """A linear program sees what backtracking cannot, rules acting together, and sees it fast."""
    if affords_program(program_size(constraints, table, order, False) // _LP_SPEEDUP, budget):
        alarm = part_of(budget, 0.5).alarm
        promising, longest = relaxed(constraints, table, order, _beyond(found, lengths), alarm)
        if longest < _beyond(found, lengths).shortest:
            return Found(found.picks, True)
        lengths = Lengths(lengths.shortest, min(lengths.enough, longest), longest)
        order = order if promising is None else promising
        trial = first_feasible(constraints, table, order, _beyond(found, lengths), budget.alarm)
        found = _fuller(found, trial)
    # A few items usually hold a full page. Only all of them can prove that there is none.
    size = max(_SHORTLIST, 2 * lengths.longest)
    items = order if found.picks is None else starting_with(found.picks, order)
    while not found.is_proven:
        solved = by_cp_sat(constraints, table, items[:size], _beyond(found, lengths), budget)
        found = _fuller(found, solved)
        if not solved.is_proven:
            return _by_restarts(constraints, table, order, lengths, found, budget)
        found = Found(found.picks, found.length >= lengths.enough or size >= len(items))
        size *= 4
    return found


def _preferences(
    constraints: Constraints, table: Table, order: Indices, alarm: Alarm
) -> Iterator[Indices]:
    """Orders to try: as given, the minimums first, and the easiest first. The top hit stays."""
    yield order
    if len(first := minimums_first(constraints, table, order, alarm)):
        yield starting_with(order[:1], starting_with(first, order))
    limits = constraints.limits
    uses, room = as_scipy(limits.uses), np.maximum(room_for(limits, constraints.quota.picks), 1)
    # An item is hard to fit if it takes a large share of limits that many others want.
    demand = (constraints.quota.free @ uses) / room
    demand[limits.minimums] = 0
    easiest = order[(uses @ (demand / room))[order].argsort(kind="stable")]
    first = minimums_first(constraints, table, easiest, alarm)
    yield starting_with(order[:1], starting_with(first, easiest))


def _by_restarts(
    constraints: Constraints,
    table: Table,
    order: Indices,
    lengths: Lengths,
    found: Found,
    budget: Budget,
) -> Found:
    """For a program that is too large: backtrack again and again, from the best page shaken."""
    generator, alarm = np.random.default_rng(budget.seed), budget.alarm
    while not (found.is_proven or budget.expired()):
        preference = order[(np.arange(len(order)) * generator.random(len(order))).argsort()]
        if found.picks is None:
            kept = minimums_first(constraints, table, preference, alarm)
        else:
            kept = found.picks[generator.random(found.length) > _SHAKEN * generator.random()]
        # A page that is only as long is kept too, so that the search moves on.
        at_least = lengths._replace(shortest=max(lengths.shortest, found.length))
        trial = first_feasible(constraints, table, starting_with(kept, preference), at_least, alarm)
        found = _fuller(found, trial)
    return found


def by_cp_sat(
    constraints: Constraints, table: Table, items: Indices, lengths: Lengths, budget: Budget
) -> Found:
    """The fullest page of `items`. Order comes into the program only once a set has none."""
    found, ordered, alarm = Found(None, False), False, budget.alarm
    while lengths.shortest <= lengths.longest:
        if not affords_program(program_size(constraints, table, items, ordered), budget):
            return Found(found.picks, False)
        # Slots that crowd each other on this page do so on every shorter one.
        if constraints.breach(constraints.rules, np.full(lengths.longest, OPEN)):
            break
        ordered &= lengths.longest > 0
        picks, longest = propose(constraints, table, items, lengths, alarm, ordered=ordered)
        if picks is None:
            return Found(found.picks, longest < 0)
        # Backtracking checks the proposal, and keeps as much of it as it can place.
        placed = Lengths(lengths.shortest, len(picks), len(picks))
        found = _fuller(
            found, first_feasible(constraints, table, picks, placed, alarm, LONG_SEARCH)
        )
        if found.length >= min(lengths.enough, longest):
            return Found(found.picks, True)
        if not ordered and len(constraints.limits.layout):
            ordered = True
        elif len(picks) == lengths.longest or not constraints.slots:
            return Found(found.picks, False)
        elif longest == lengths.longest:
            # The last slots were placed for a longer page than this, so try each length alone.
            alone = by_cp_sat(constraints, table, items, exactly(longest), budget)
            if alone.picks is not None or not alone.is_proven:
                return _fuller(found, alone)
            longest -= 1
        lengths = _beyond(found, Lengths(lengths.shortest, min(lengths.enough, longest), longest))
    return Found(found.picks, True)


def affords_program(size: int, budget: Budget) -> bool:
    largest = min(max(_SIZE_PER_SECOND * budget.seconds, _SMALL_PROGRAM), _LARGEST_PROGRAM)
    return size <= largest and not budget.expired()


def _beyond(found: Found, lengths: Lengths) -> Lengths:
    return lengths._replace(shortest=max(lengths.shortest, found.length + 1))


def _fuller(found: Found, later: Found) -> Found:
    """`later` searched the lengths beyond `found`."""
    return Found(found.picks, later.is_proven) if later.picks is None else later
