"""Checks a page, in display order, against the rules. It shares no code with the search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel

# In a page that is not finished: a place that no item has yet.
OPEN = -1


class Breach(NamedTuple):
    place: int
    rule: Rule
    limit: int


def first_breach(
    rules: Sequence[Rule], shown: Indices, page: Indices, pinned: Indices
) -> Breach | None:
    """The earliest place at which `page` goes over a max. The shown items may have done so."""
    first = None
    for rule in rules:
        counted = page if rule.binds_pins else np.where(np.isin(page, pinned), OPEN, page)
        place, limit, excess = _check(rule, shown, counted)
        if excess and (first is None or place < first.place):
            first = Breach(place, rule, limit)
    return first


def largest_excess(rule: Rule, shown: Indices, page: Indices) -> float:
    """How far its max must rise for `page` to keep `rule`."""
    return _check(rule, shown, page)[2]


def _check(rule: Rule, shown: Indices, page: Indices) -> tuple[int, int, float]:
    sequence = np.concatenate((shown, page)) if rule.across_pages else page
    firsts, stops = rule.items.searchsorted(sequence), rule.items.searchsorted(sequence, "right")
    start = len(sequence) - len(page)
    return _count(rule.limits, rule.costs, rule.high, rule.window, firsts, stops, start)


@kernel
def _count(
    limits: Indices,
    costs: Floats,
    high: Floats,
    window: int,
    firsts: Indices,
    stops: Indices,
    start: int,
) -> tuple[int, int, float]:
    """The first place past `start` that goes over a max, its limit, and the largest excess.

    The item at each place has the entries from its `firsts` up to its `stops`.
    """
    loads = np.zeros(len(high))
    first_place, first_limit, excess = -1, -1, 0.0
    for place in range(len(firsts)):
        if 0 < window <= place:
            for entry in range(firsts[place - window], stops[place - window]):
                loads[limits[entry]] -= costs[entry]
        for entry in range(firsts[place], stops[place]):
            limit = limits[entry]
            loads[limit] += costs[entry]
            if place >= start and loads[limit] > high[limit]:
                if first_place < 0:
                    first_place, first_limit = place - start, limit
                excess = max(excess, loads[limit] - high[limit])
    return first_place, first_limit, excess


def meets_minimums(rules: Sequence[Rule], shown: Indices, page: Indices) -> bool:
    return not any(
        rule.low is not None and rule.owed(rule.counted(shown, page)).any() for rule in rules
    )
