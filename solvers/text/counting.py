"""Term frequencies and TF-IDF weights."""

import math

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, entries, transposed


@kernel
def count_tokens(tokens: Indices, starts: Indices, width: int) -> tuple[Sparse, Indices]:
    """A row of counts for each text, its columns ascending; and how many texts have each token."""
    # For each token, its latest entry, counted from 1.
    latest, ends = np.zeros(width, np.int64), np.zeros(len(starts), np.int64)
    columns, counts, filled = np.empty(len(tokens), np.int64), np.zeros(len(tokens)), 0
    for text in range(len(starts) - 1):
        for token in tokens[starts[text] : starts[text + 1]]:
            is_new = latest[np.uint64(token)] <= ends[text]
            columns[np.uint64(filled)] = token
            filled += is_new
            entry = filled if is_new else latest[np.uint64(token)]
            latest[np.uint64(token)] = entry
            counts[np.uint64(entry - 1)] += 1
        ends[text + 1] = filled
    postings = transposed(Sparse(ends, columns[:filled], counts[:filled], width))
    return transposed(postings), postings.starts[1:] - postings.starts[:-1]


@kernel
def unit_tfidf(counts: Sparse, idf: Floats) -> Sparse:
    """Sublinear term frequency times `idf`, in rows of unit length."""
    weights = np.empty(len(counts.values))
    for text in range(len(counts.starts) - 1):
        squares = 0.0
        for entry in entries(counts.starts, text):
            weights[entry] = idf[np.uint64(counts.columns[entry])]
            if counts.values[entry] > 1:
                weights[entry] *= 1 + math.log(counts.values[entry])
            squares += weights[entry] * weights[entry]
        scale = 1 / math.sqrt(squares)
        for entry in entries(counts.starts, text):
            weights[entry] *= scale
    return Sparse(counts.starts, counts.columns, weights, counts.width)
