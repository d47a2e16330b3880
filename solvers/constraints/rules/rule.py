"""The one form that every rule takes: items use up limits, each of which holds only so much."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.core.errors import InputError, quoted
from solvers.kernels.arrays import Flags, Floats, Indices


@dataclass(frozen=True, slots=True)
class Rule:
    """Item `items[e]` uses `costs[e]` of the limit `limits[e]`. Sums of costs never round."""

    # The argument that it came from, and what messages call it.
    argument: str
    name: str
    items: Indices
    limits: Indices
    costs: Floats
    # For each limit: what it holds, what it is a limit on, and how many items must use it.
    most: Floats
    labels: Sequence[object] = ()
    fewest: Indices | None = None
    # The limits hold within so many consecutive places; 0 for the whole page.
    window: int = 0
    across_pages: bool = False
    soft: bool = False
    binds_pins: bool = True
    # Costs differ, so a page is not better for being fuller.
    is_total: bool = False
    # Beside its limits: the least distance between two picks.
    apart: float = 0.0

    @property
    def is_partition(self) -> bool:
        """Whether it only counts the items of separate groups, as a `Quota` does."""
        if self.window or self.is_total or self.apart:
            return False
        return bool((self.items[1:] > self.items[:-1]).all())

    def load(self, chosen: Flags) -> Floats:
        """How much of each limit the `chosen` items use."""
        load = np.bincount(self.limits, self.costs * chosen[self.items], len(self.most))
        return load.astype(np.float64, copy=False)

    def counted(self, shown: Indices, pinned: Indices) -> Indices:
        """The items before the picks that count against it, in order."""
        if not self.binds_pins:
            return pinned[:0]
        return np.concatenate((shown, pinned)) if self.across_pages else pinned

    def room(self, shown: Indices, pinned: Indices) -> Floats:
        """What is left of each limit for the picks; under a window, what any window holds."""
        counted = self.counted(shown, pinned)
        if self.window or not len(counted):
            return self.most
        used = np.bincount(self.limits, self.costs * np.isin(self.items, counted), len(self.most))
        room: Floats = np.maximum(self.most - used, 0.0)
        return room

    def check_pins(self, shown: Indices, pinned: Indices) -> None:
        if not (len(pinned) and self.binds_pins):
            return
        counted = self.counted(shown, pinned).tolist()
        places = {item: place for place, item in enumerate(counted, len(pinned) - len(counted))}
        entries = np.flatnonzero(np.isin(self.items, counted)).tolist()
        uses: dict[int, deque[int]] = defaultdict(deque)
        load = np.zeros(len(self.most))
        for place, entry in sorted((places[self.items[entry]], entry) for entry in entries):
            limit = self.limits[entry]
            uses[limit].append(place)
            load[limit] += self.costs[entry]
            while self.window and uses[limit][0] <= place - self.window:
                uses[limit].popleft()
                load[limit] -= 1
            if place >= 0 and load[limit] > self.most[limit]:
                raise InputError("pinned", self._broken(limit), place)

    def _broken(self, limit: int) -> str:
        on = f" for {quoted(self.labels[limit])}" if self.labels else ""
        counting = ", counting the shown items" if self.across_pages else ""
        cure = "pin fewer, reorder them" if self.window else "pin fewer"
        return f"breaks {self.name}{on}{counting}; {cure} or raise the limit."
