"""One distance between two items, from their embeddings and their texts together."""

from collections.abc import Sequence

import numpy as np

from solvers.distances.pairwise import Distances
from solvers.distances.table import COSINE32, SUPPLIED
from solvers.distances.vectors import COSINE
from solvers.kernels.arrays import Flags, Floats, Floats32, Indices

# The others are squared. That makes a length behave as 1 - cos does, and it brings texts, which
# one changed word sets far apart, to the scale of embeddings.
_TAKEN_AS_THEY_ARE = (COSINE, COSINE32, SUPPLIED)


class Comparison:
    """The mean of the sources that describe both items, each as a share of its own mean."""

    def __init__(self, sources: Sequence[Distances]) -> None:
        self._sources = sources
        self._scales = [1.0] * len(sources)

    def described(self, count: int) -> Flags:
        described = np.zeros(count, np.bool_)
        for source in self._sources:
            described |= ~source.table.blank
        return described

    def load(self, sample: Indices, reference: Flags) -> Floats32:
        """The rows of `sample`, which ascends. The sources' means are taken within `reference`."""
        parts = [_squared_if_needed(source, source.load(sample)) for source in self._sources]
        if len(parts) > 1:
            for number, source in enumerate(self._sources):
                counts = (reference & ~source.table.blank).astype(np.float32)
                total = float(counts[sample] @ parts[number] @ counts)
                pairs = float(counts[sample].sum()) * (float(counts.sum()) - 1)
                self._scales[number] = pairs / total if total > 1e-30 else 0.0
        return self._combined(parts, sample)

    def rows(self, items: Indices) -> Floats32:
        """As `load` would give them, for any distinct `items`."""
        parts = [
            _squared_if_needed(source, np.array(list(source.each_row(items))))
            for source in self._sources
        ]
        return self._combined(parts, items)

    def _combined(self, parts: list[Floats32], items: Indices) -> Floats32:
        if len(parts) == 1:
            return parts[0]
        total, known = np.zeros((2, *parts[0].shape), np.float32)
        for source, scale, part in zip(self._sources, self._scales, parts, strict=True):
            total += part * scale
            known += ~(source.table.blank[items, None] | source.table.blank)
        # Two items with nothing in common to compare are taken to be a usual pair.
        mean: Floats32 = np.divide(total, known, out=np.ones_like(total), where=known > 0)
        return mean


def _squared_if_needed(source: Distances, rows: Floats) -> Floats32:
    part = rows.astype(np.float32)
    if source.table.kind not in _TAKEN_AS_THEY_ARE:
        part *= part
    return part
