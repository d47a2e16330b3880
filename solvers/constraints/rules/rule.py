"""The one form that every rule takes: limits on sums over the page."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Indices


@dataclass(frozen=True, slots=True)
class Rule:
    """Item `items[e]` adds `costs[e]` to the limit `limits[e]`. Sums of costs never round."""

    # Where errors point: the argument that it came from, and its index there if that is `rules`.
    argument: str
    index: int | None
    # What messages call it.
    name: str
    items: Indices
    limits: Indices
    costs: Floats
    # For each limit: its max, its min if any has one, and the value that it counts.
    high: Floats
    low: Indices | None = None
    labels: Sequence[Hashable] = ()
    field: str = ""
    # No item has two values of the field, so the minimums of two values need separate places.
    is_single_valued: bool = True
    # `high` holds within any this many consecutive places; 0 for the whole page.
    window: int = 0
    across_pages: bool = False
    soft: bool = False
    binds_pins: bool = True
    # Costs differ, so a page is not better for being fuller.
    is_total: bool = False
    # Beside its limits: the least distance between two picks.
    min_distance: float = 0.0

    @property
    def is_partition(self) -> bool:
        """Whether it only counts the items of separate groups, as a `Quota` does."""
        if self.window or self.is_total or self.min_distance:
            return False
        return bool((self.items[1:] > self.items[:-1]).all())

    def load(self, chosen: Flags) -> Floats:
        """What the `chosen` items add to each limit."""
        load = np.bincount(self.limits, self.costs * chosen[self.items], len(self.high))
        return load.astype(np.float64, copy=False)

    def load_of(self, items: Indices) -> Floats:
        if not (len(items) and len(self.items)):
            return np.zeros(len(self.high))
        chosen = np.zeros(max(self.items[-1], items.max()) + 1, np.bool_)
        chosen[items] = True
        return self.load(chosen)

    def counted(self, shown: Indices, pinned: Indices) -> Indices:
        """The items beside the picks that count toward it."""
        if not self.binds_pins:
            return pinned[:0]
        return np.concatenate((shown, pinned)) if self.across_pages else pinned

    def room(self, counted: Indices) -> Floats:
        """What is left of each max for the picks; under a window, what any window holds."""
        if self.window or not len(counted):
            return self.high
        return np.maximum(self.high - self.load_of(counted), 0.0)

    def owed(self, counted: Indices) -> Indices:
        """What is left of each min for the picks."""
        if self.low is None:
            return np.zeros(len(self.high), np.int64)
        return np.maximum(self.low - self.load_of(counted).astype(np.int64), 0)
