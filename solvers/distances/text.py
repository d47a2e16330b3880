"""TF-IDF vectors, with the request's own texts as the corpus."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solvers.core.errors import InputError
from solvers.distances.counting import count_tokens
from solvers.distances.tokens import tokenize
from solvers.inputs.coercion import as_text
from solvers.kernels.sparse import Sparse, transposed


class Corpus(tuple[str | None, ...]):
    """Texts that several calls share, and so are read only once."""

    @cached_property
    def vectors(self) -> Sparse:
        return tfidf(list(self))


def tfidf(texts: Sequence[str | None]) -> Sparse:
    """One row of unit length for each text, its columns ascending; empty where it has no token."""
    if isinstance(texts, Corpus):
        return texts.vectors
    holders = count_tokens([_tokens(item, sent) for item, sent in enumerate(texts)])
    counts = transposed(holders)
    # Never 0, so that texts made only of words that every text has still match each other.
    idf = 1 + np.log((1 + len(texts)) / (1 + holders.starts[1:] - holders.starts[:-1]))
    weights = (1 + np.log(counts.values)) * idf[counts.columns]
    rows = np.arange(len(texts)).repeat(counts.starts[1:] - counts.starts[:-1])
    return counts._replace(values=weights / np.sqrt(np.bincount(rows, weights * weights))[rows])


def _tokens(item: int, sent: object) -> bytes:
    text = sent if isinstance(sent, str) else as_text(sent)
    if not (text is None or isinstance(text, str)):
        raise InputError("texts", "is not a string; send a string or None.", item)
    return tokenize(text) if text else b""
