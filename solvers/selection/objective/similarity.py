"""How well one item represents another. docs/objective.md gives the formula and its reasons."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Flags, Floats
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sieve import list_between
from solvers.kernels.sparse import Sparse, entries, transposed
from solvers.selection.objective.panel import Panel


class Shape(NamedTuple):
    # Kinship rises from 0 to 1 between these multiples of the pool's typical affinity.
    kin_from: float = 2.5
    kin_to: float = 4.0
    # However large the pool, its kinship adds up to at most this many items' worth.
    crowd: float = 60.0


SHAPE = Shape()
# What standing for itself is worth to an item; kinship is worth the rest of 1.
IDENTITY = 0.6
# An item stops being a copy between these shares of the mean distance.
COPY_UP_TO, _DISTINCT_FROM = 0.15, 0.3
# The typical affinity is held in this range. In sparse text it is so low that a stray word would
# stand out, and among a few tight clusters so high that no pair would.
_LEAST_TYPICAL, _MOST_TYPICAL = 0.03, 0.125
_FULL_COMPANY = 2.0
# Between a centred inner product (0), which favours far-out items, and a centred cosine (0.5).
_DAMPING = 0.2
# People expect the top hit. This is a tenth of all kinship, so no page of ten does better without.
_TOP_HIT = 2.4
NO_TOP_HIT = -1


def similarities(panel: Panel, blank: Flags, top_hit: int) -> Sparse:
    """A row for each item, with its similarity to each candidate that it represents."""
    return transposed(_by_candidate(panel, blank, top_hit, SHAPE))


@kernel
def _by_candidate(panel: Panel, blank: Flags, top_hit: int, shape: Shape) -> Sparse:
    members, distances = panel.members, panel.distances
    count = len(blank)
    scale = 1 / panel.mean if panel.mean > 1e-300 else 0.0
    offsets, damping = np.empty(count), np.empty(count)
    for item in range(count):
        offsets[item] = panel.means[item] * scale - 0.5
        radius = max(2 * offsets[item], 0.01)
        damping[item] = 0.0 if blank[item] else radius**-_DAMPING
    typical = _typical_affinity(panel, scale, offsets, damping)
    slope = 1 / (min(max(typical, _LEAST_TYPICAL), _MOST_TYPICAL) * (shape.kin_to - shape.kin_from))
    threshold = shape.kin_from / (shape.kin_to - shape.kin_from)
    kin_worth = (1 - IDENTITY) * min(1.0, shape.crowd / len(members))

    starts = np.zeros(len(members) + count + 1, np.int64)
    columns = np.empty((len(members) + 1) * count, np.int64)
    values = np.empty(len(columns))
    kinship, claimed, is_member = np.empty(count), np.zeros(count), np.zeros(count, np.bool_)
    for member in members:
        is_member[member] = True
    filled, described, shares = 0, 0, 0.0
    for slot in range(len(members)):
        member = members[slot]
        if not blank[member]:
            own_offset, own_slope = offsets[member], damping[member] * slope
            company = 0.0
            for item in range(count):
                distance = distances[slot, item] * scale
                affinity = (own_offset + offsets[item] - distance) * damping[item]
                # Only a blank item has no damping, and it is a copy of nothing.
                same = _sameness(distance) if damping[item] else 0.0
                kinship[item] = max(min(affinity * own_slope - threshold, 1.0), same)
                company += kinship[item]
            # Few items are kin, and only those are looked at again.
            filled += list_between(kinship, 0.0, np.inf, columns[filled:])
            starts[slot + 1], copies = filled, 0.0
            for entry in entries(starts, slot):
                kin = np.uint64(columns[entry])
                # Kept here until `own` is known, which needs all the copies.
                values[entry] = same = _sameness(distances[slot, kin] * scale)
                claimed[kin] = max(claimed[kin], same)
                copies += same * is_member[kin]
            # An item with no kin is likely an outlier, and earns nothing as its own.
            own_kinship = min(1.0, (company - 1) / _FULL_COMPANY)
            own = IDENTITY / copies + kin_worth * own_kinship + _TOP_HIT * (member == top_hit)
            for entry in entries(starts, slot):
                same, kindred = values[entry], kinship[np.uint64(columns[entry])]
                values[entry] = same * own + (1 - same) * kindred * kin_worth
            described += 1
            shares += 1 / copies
        starts[slot + 1] = filled

    # What no member stands for has only itself, and a blank item is taken to be an average one.
    height = len(members)
    for item in range(count):
        if claimed[item] < 1:
            share = shares / described if blank[item] else 1 - claimed[item]
            columns[filled], values[filled] = item, IDENTITY * share + _TOP_HIT * (item == top_hit)
            filled += 1
            height += 1
            starts[height] = filled
    return Sparse(starts[: height + 1], columns[:filled], values[:filled], count)


@leaf
def _sameness(distance: float) -> float:
    return min(max((_DISTINCT_FROM - distance) * (1 / (_DISTINCT_FROM - COPY_UP_TO)), 0.0), 1.0)


@leaf
def _typical_affinity(panel: Panel, scale: float, offsets: Floats, damping: Floats) -> float:
    """The mean size of the affinity between two different items."""
    total, members, items = 0.0, 0, 0
    for item in range(len(offsets)):
        items += damping[item] > 0
    for slot in range(len(panel.members)):
        member = panel.members[slot]
        own_offset = offsets[member]
        sizes = -abs(2 * own_offset) * damping[member]
        for item in range(len(offsets)):
            centred = own_offset + offsets[item] - panel.distances[slot, item] * scale
            sizes += abs(centred) * damping[item]
        total += sizes * damping[member]
        members += damping[member] > 0
    return total / max(members * (items - 1), 1)
