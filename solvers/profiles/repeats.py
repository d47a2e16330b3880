"""Which items repeat which, by the overlap that the objective uses."""

from collections.abc import Iterator, Sequence

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.profiles.breadth import SHIPPED
from solvers.profiles.model import PoolModel
from solvers.profiles.overlap import overlaps
from solvers.profiles.profile import Profile

# Profiles, each with its weight.
Blend = Sequence[tuple[Profile, float]]

NARROW: Blend = ((SHIPPED.narrow, 1.0),)
_LEAST_OVERLAP = 0.25
# With topics alone: the Jaccard distance within which two items are alike.
_SHARED_TOPICS = 0.5
_FEWEST_ROWS, _BLOCK_ROWS = 24, 256


def alike(
    model: PoolModel, items: Indices, blend: Blend = NARROW
) -> Iterator[tuple[Flags, Floats | Floats32]]:
    """For each of the distinct `items`: which items repeat it, and their distances from it."""
    features, blank = model.features, model.distances.table.blank
    layout, total = features.layout, sum(weight for _, weight in blend)
    if not layout.described.any():
        for item, row in zip(items, model.distances.each_row(items), strict=True):
            yield (row <= _SHARED_TOPICS) & ~blank & ~blank[item], row
        return
    # The caller looks at the clock between rows, so slow ones come in smaller blocks.
    size = _FEWEST_ROWS
    if len(items) > size:
        size = min(max(features.comparison.affordable_rows() // 2, size), _BLOCK_ROWS)
    for start in range(0, len(items), size):
        block = items[start : start + size]
        ascending = np.sort(block)
        rows = features.comparison.rows(ascending)[ascending.searchsorted(block)] * layout.scale
        for item, distances in zip(block.tolist(), rows, strict=True):
            shares = np.zeros(len(distances))
            for profile, weight in blend if layout.described[item] else ():
                shares += (
                    weight / total * overlaps(layout, distances, item, profile.overlap_numbers)
                )
            yield shares >= _LEAST_OVERLAP, distances


def repeats_on(model: PoolModel, page: Sequence[int]) -> set[int]:
    """The items of a page that repeat one above them."""
    items, repeats = np.array(page, np.int64), set()
    for place, (is_alike, _) in enumerate(alike(model, items)):
        later = items[place + 1 :]
        repeats.update(
            later[(is_alike | model.copies_of(items[place : place + 1]))[later]].tolist()
        )
    return repeats
