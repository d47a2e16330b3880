"""The distances among one request's items, whatever they come from."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.distances.float32 import rough_rows
from solvers.distances.table import (
    COSINE32,
    OVERLAPS,
    SUPPLIED,
    TEXT,
    Table,
    keep_only,
    most_shared,
    overlap_rows,
)
from solvers.distances.vectors import (
    ANGULAR,
    COSINE,
    EUCLIDEAN,
    MANHATTAN,
    two_values_step,
    vector_rows,
)
from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.kernels.sparse import Sparse, transposed

# Enough rows are kept for a sample and a page, and no large pool gets an n × n matrix.
_KEPT_ROWS = 1024
_BLOCK_ROWS = 256
_WITHIN_1 = (ANGULAR, *OVERLAPS)
# Cautious times for one row of many: for each item, each coordinate and each shared word or topic.
_SECONDS_PER_ITEM, _SECONDS_PER_SHARED = 2e-8, 1.2e-9
_SECONDS_PER_COORDINATE = {COSINE32: 3e-11, MANHATTAN: 2e-10}
_SECONDS_PER_PRODUCT = 6e-11
# The time that rows may take whatever the budget: up to 1,000 items, and at 10,000.
_ALLOWED_SECONDS, _MOST_ALLOWED_SECONDS = 0.07, 0.45


@dataclass(frozen=True, slots=True)
class Distances:
    """All distances here are in multiples of `unit`, which keeps them far from overflow."""

    table: Table
    unit: float = 1.0

    @classmethod
    def of_vectors(
        cls, kind: int, vectors: Floats, blank: Flags, unit: float, page: int
    ) -> "Distances":
        return cls(Table(kind, blank, *_no_rows_yet(len(blank), page), vectors), unit)

    @classmethod
    def of_float32(cls, vectors32: Floats32, scales: Floats, page: int) -> "Distances":
        rows = _no_rows_yet(len(scales), page)
        return cls(Table(COSINE32, scales == 0, *rows, vectors32=vectors32, scales=scales))

    @classmethod
    def of_features(cls, kind: int, features: Sparse, page: int) -> "Distances":
        blank = features.starts[1:] == features.starts[:-1]
        rows = _no_rows_yet(len(blank), page)
        return cls(Table(kind, blank, *rows, features=features, holders=transposed(features)))

    @classmethod
    def of_matrix(cls, matrix: Floats, unit: float) -> "Distances":
        count = len(matrix)
        blank = np.zeros(count, np.bool_)
        return cls(Table(SUPPLIED, blank, matrix, np.arange(count), np.arange(count + 1)), unit)

    def __len__(self) -> int:
        return len(self.table.blank)

    @property
    def is_supplied(self) -> bool:
        return self.table.kind == SUPPLIED

    @property
    def is_metric(self) -> bool:
        """Whether the triangle inequality holds by construction. A supplied matrix may have it."""
        may_lack_it = self.table.kind in (COSINE, COSINE32, TEXT, SUPPLIED)
        return not may_lack_it and not self.table.blank.any()

    def farthest(self) -> Floats:
        """For each item, a distance that none from it exceeds."""
        kind, width = self.table.kind, self.table.vectors.shape[1]
        if self.is_supplied:
            peaks: Floats = self.table.rows.max(axis=1)
            return peaks
        # Coordinates differ by less than 4 units.
        diameter = {EUCLIDEAN: 4 * math.sqrt(width), MANHATTAN: 4.0 * width}
        return np.where(
            self.table.blank, 0.0, diameter.get(kind, 1.0 if kind in _WITHIN_1 else 2.0)
        )

    def row_seconds(self) -> float:
        """About how long the slowest row takes, when many are computed together."""
        table = self.table
        seconds = _SECONDS_PER_ITEM * len(self)
        if table.kind in OVERLAPS:
            return seconds + _SECONDS_PER_SHARED * most_shared(table.features, table.holders)
        is_bits = table.kind == MANHATTAN and two_values_step(table.vectors, table.blank)
        each = _SECONDS_PER_COORDINATE.get(
            COSINE32 if is_bits else table.kind, _SECONDS_PER_PRODUCT
        )
        return seconds + each * (table.vectors.size + table.vectors32.size)

    def affordable_rows(self) -> int:
        return rows_in_time(len(self), self.row_seconds())

    def load(self, items: Indices, exact_below: float = 0.0) -> Floats:
        """The rows of `items`, which ascend, computed together; no others are kept."""
        table = self.table
        if self.is_supplied:
            return table.rows if len(items) == len(self) else table.rows[items]
        if table.kind == COSINE32 and not exact_below:
            # Duplicates are judged from the table, so its rows must be exact up to their distance.
            return self._fill(items, np.empty((len(items), len(self))))
        keep_only(items, table.slots, table.owners)
        return self._fill(items, table.rows[: len(items)], exact_below)

    def each_row(self, items: Indices, exact_below: float = 0.0) -> Iterator[Floats]:
        """The rows of distinct `items`, in turn. Those not in the table are computed together.

        From single-precision embeddings they are rough, but for distances under `exact_below`.
        """
        rows, slots = self.table.rows, self._whole_slots()
        for start in range(0, len(items), _BLOCK_ROWS):
            block = items[start : start + _BLOCK_ROWS]
            missing = np.sort(block[slots[block] < 0])
            fresh = np.empty((len(missing), len(self)))
            if len(missing):
                self._fill(missing, fresh, exact_below)
            for item in block:
                yield fresh[missing.searchsorted(item)] if slots[item] < 0 else rows[slots[item]]

    def totals(self, items: Indices) -> Floats:
        """For each item, the sum of its distances to `items`."""
        totals = np.zeros(len(self))
        for distances in self.each_row(items):
            totals += distances
        return totals

    def among(self, items: Indices) -> Floats:
        """The matrix of distances among `items`."""
        table, slots = self.table, self._whole_slots()[items]
        if (slots >= 0).all():
            return table.rows[np.ix_(slots, items)]
        everything, matrix = np.arange(len(items)), np.empty((len(items), len(items)))
        if table.kind in OVERLAPS:
            features = _rows_of(table.features, items)
            overlap_rows(table.kind, features, transposed(features), everything, matrix)
        elif table.kind == COSINE32:
            units = table.vectors32[items] * table.scales[items, None]
            vector_rows(COSINE, units, table.blank[items], everything, matrix)
        else:
            vector_rows(table.kind, table.vectors[items], table.blank[items], everything, matrix)
        return matrix

    def _whole_slots(self) -> Indices:
        """The table's slots; but it may hold rows of vectors32 only up to a horizon."""
        return np.full(len(self), -1) if self.table.kind == COSINE32 else self.table.slots

    def _fill(self, items: Indices, rows: Floats, exact_below: float = 0.0) -> Floats:
        table = self.table
        if table.kind in OVERLAPS:
            overlap_rows(table.kind, table.features, table.holders, items, rows)
        elif table.kind == COSINE32:
            rough_rows(table.vectors32, table.scales, items, rows, exact_below)
        else:
            vector_rows(table.kind, table.vectors, table.blank, items, rows)
        return rows


def rows_in_time(count: int, row_seconds: float) -> int:
    """How many rows of `count` items a stage may compute without looking at the clock."""
    allowed = min(_ALLOWED_SECONDS * max(count / 1000, 1), _MOST_ALLOWED_SECONDS)
    return int(allowed / max(row_seconds, 1e-9))


def _no_rows_yet(count: int, page: int) -> tuple[Floats, Indices, Indices]:
    capacity = min(count, _KEPT_ROWS + page)
    slots, owners = np.empty(count, np.int64), np.empty(capacity + 1, np.int64)
    keep_only(slots[:0], slots, owners)
    return np.empty((capacity, count)), slots, owners


def _rows_of(matrix: Sparse, rows: Indices) -> Sparse:
    sizes = matrix.starts[rows + 1] - matrix.starts[rows]
    starts = np.append(0, sizes.cumsum())
    entries = np.arange(starts[-1]) + np.repeat(matrix.starts[rows] - starts[:-1], sizes)
    return Sparse(starts, matrix.columns[entries], matrix.values[entries], matrix.width)
