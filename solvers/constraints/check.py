"""Checks a page, in display order, against the rules. It shares no code with the search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.kernels.arrays import Floats, Indices

# In a page that is not finished: a place that no item has yet.
OPEN = -1


class Loads(NamedTuple):
    """Once the item at `places[e]` is counted, `limits[e]` stands at `loads[e]`.

    They are sorted by limit and then by place. Shown items have negative places.
    """

    limits: Indices
    places: Indices
    loads: Floats


class Breach(NamedTuple):
    place: int
    rule: Rule
    limit: int


def running_loads(rule: Rule, shown: Indices, page: Indices) -> Loads:
    before = shown if rule.across_pages else shown[:0]
    sequence = np.concatenate((before, page))
    firsts = rule.items.searchsorted(sequence)
    sizes = rule.items.searchsorted(sequence, "right") - firsts
    places = np.arange(len(sequence)).repeat(sizes)
    entries = np.arange(len(places)) + (firsts - sizes.cumsum() + sizes)[places]
    # One number for a limit and a place, with room for a window to reach back before place 0.
    window = rule.window or len(sequence)
    keys = rule.limits[entries] * (len(sequence) + window) + places
    order = keys.argsort()
    keys, entries = keys[order], entries[order]
    sums = np.append(0.0, rule.costs[entries].cumsum())
    loads = sums[1:] - sums[keys.searchsorted(keys - window, "right")]
    return Loads(rule.limits[entries], places[order] - len(before), loads)


def first_breach(
    rules: Sequence[Rule], shown: Indices, page: Indices, pinned: Indices
) -> Breach | None:
    """The earliest place at which `page` goes over a max. The shown items may have done so."""
    first = None
    for rule in rules:
        counted = page if rule.binds_pins else np.where(np.isin(page, pinned), OPEN, page)
        limits, places, loads = running_loads(rule, shown, counted)
        over = np.flatnonzero((loads > rule.high[limits]) & (places >= 0))
        if len(over):
            entry = over[places[over].argmin()]
            if first is None or places[entry] < first.place:
                first = Breach(int(places[entry]), rule, int(limits[entry]))
    return first


def meets_minimums(rules: Sequence[Rule], shown: Indices, page: Indices) -> bool:
    return not any(
        rule.low is not None and rule.owed(rule.counted(shown, page)).any() for rule in rules
    )
