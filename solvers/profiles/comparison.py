"""One distance between two items, from their embeddings and their texts together."""

import math
from typing import Protocol

import numpy as np

from solvers.distances.pairwise import Distances, rows_in_time
from solvers.distances.table import COSINE32, OVERLAPS, SUPPLIED, most_shared
from solvers.distances.text import Corpus
from solvers.distances.vectors import COSINE
from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, entries, transposed
from solvers.text.counting import unit_tfidf

# Cautious times for a row of texts: for each item, and for each word that it shares with one.
_SECONDS_PER_TEXT, _SECONDS_PER_WORD = 2e-8, 1.5e-9


class Source(Protocol):
    # Items with nothing to measure. They are at distance 0 from everything.
    blank: Flags

    def rows(self, items: Indices) -> Floats32:
        """The distances from `items`, which ascend."""

    def row_seconds(self) -> float: ...


class ByVectors:
    """Or by a supplied matrix. Lengths and angles are squared, and so behave as 1 - cos does."""

    def __init__(self, distances: Distances) -> None:
        self._distances, self.blank = distances, distances.table.blank

    def rows(self, items: Indices) -> Floats32:
        rows = self._distances.load(items).astype(np.float32)
        if self._distances.table.kind not in (COSINE, COSINE32, SUPPLIED):
            rows *= rows
        return rows

    def row_seconds(self) -> float:
        return self._distances.row_seconds()


class ByText:
    """The cosine distance of TF-IDF vectors, times that of the plain sets of words.

    TF-IDF alone plays down the very words that variants of one product share.
    """

    def __init__(self, corpus: Corpus, reference: Flags) -> None:
        self.blank: Flags = corpus.lengths == 0
        self._vectors = corpus.vectors
        if not reference.all():
            self._vectors = unit_tfidf(corpus.counts, _idf_within(corpus.counts, reference))
        self._postings = transposed(self._vectors)

    def rows(self, items: Indices) -> Floats32:
        return _text_rows(self._vectors, self._postings, items)

    def row_seconds(self) -> float:
        shared = most_shared(self._vectors, self._postings)
        return _SECONDS_PER_TEXT * len(self.blank) + _SECONDS_PER_WORD * shared


class Comparison:
    """The mean of the sources that describe both items, each as a share of its own mean."""

    def __init__(self, distances: Distances, corpus: Corpus | None, reference: Flags) -> None:
        """The statistics of words and distances are taken within `reference`."""
        self._reference, self._scales = reference, list[float]()
        self._sources: list[Source] = []
        # Two items of one category are no copies of each other, so topics give no distances here.
        if distances.table.kind not in OVERLAPS:
            self._sources.append(ByVectors(distances))
        if corpus is not None and len(corpus.tokens) and not distances.is_supplied:
            self._sources.append(ByText(corpus, reference))
        self.described = np.zeros(len(reference), np.bool_)
        for source in self._sources:
            self.described |= ~source.blank

    def rows(self, items: Indices) -> Floats32:
        """The distances from `items`, which ascend. The first call sets the sources' scales."""
        if not (len(items) and self._sources):
            return np.zeros((len(items), len(self.described)), np.float32)
        parts = [source.rows(items) for source in self._sources]
        if len(parts) == 1:
            return parts[0]
        pairs = list(zip(self._sources, parts, strict=True))
        self._scales = self._scales or [self._scale(*pair, items) for pair in pairs]
        total = parts[0] * self._scales[0] + parts[1] * self._scales[1]
        if not any(source.blank.any() for source in self._sources):
            return total * np.float32(0.5)
        known = np.zeros_like(total)
        for source in self._sources:
            known += ~(source.blank[items, None] | source.blank)
        # Two items with nothing in common to compare are taken to be a usual pair.
        mean: Floats32 = np.divide(total, known, out=np.ones_like(total), where=known > 0)
        return mean

    def affordable_rows(self) -> int:
        seconds = sum(source.row_seconds() for source in self._sources)
        return rows_in_time(len(self.described), seconds)

    def _scale(self, source: Source, rows: Floats32, items: Indices) -> float:
        counts = (self._reference & ~source.blank).astype(np.float32)
        total = float(counts[items] @ rows @ counts)
        pairs = float(counts[items].sum()) * (float(counts.sum()) - 1)
        return pairs / total if total > 1e-30 else 0.0


@kernel
def _idf_within(counts: Sparse, reference: Flags) -> Floats:
    frequencies, texts = np.zeros(counts.width, np.int64), 0
    for text in range(len(reference)):
        texts += reference[text]
        for entry in entries(counts.starts, text):
            frequencies[np.uint64(counts.columns[entry])] += reference[text]
    by_frequency = np.empty(texts + 1)
    for frequency in range(texts + 1):
        by_frequency[frequency] = 1 + math.log((1 + texts) / (1 + frequency))
    return by_frequency[frequencies]


@kernel
def _text_rows(vectors: Sparse, postings: Sparse, items: Indices) -> Floats32:
    count = len(vectors.starts) - 1
    rows, scales = np.empty((len(items), count), np.float32), np.zeros(count)
    for text in range(count):
        if vectors.starts[text + 1] > vectors.starts[text]:
            scales[text] = 1 / math.sqrt(vectors.starts[text + 1] - vectors.starts[text])
    products, shared = np.zeros(count), np.zeros(count)
    for slot in range(len(items)):
        item = items[slot]
        for entry in entries(vectors.starts, item):
            value = vectors.values[entry]
            for held in entries(postings.starts, vectors.columns[entry]):
                other = np.uint64(postings.columns[held])
                products[other] += value * postings.values[held]
                shared[other] += 1
        for text in range(count):
            scale = scales[item] * scales[text]
            distance = (1 - products[text]) * (1 - shared[text] * scale)
            rows[slot, text] = distance if scale > 0 and distance > 1e-20 else 0.0
            products[text], shared[text] = 0.0, 0.0
    return rows
