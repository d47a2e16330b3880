"""A request's texts as TF-IDF vectors, with those texts themselves as the corpus."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from solvers.core.errors import InputError, Notice
from solvers.inputs.coercion import as_text
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.sparse import Sparse
from solvers.text.characters import Characters, fold
from solvers.text.counting import count_tokens, unit_tfidf
from solvers.text.hashing import SALT, Hashes, looked_up, numbered
from solvers.text.markup import without_markup
from solvers.text.tokens import Tokens, tokenize
from solvers.text.truncation import truncate

# A query or a sub-query is read this far.
_QUERY_CHARACTERS = 4096


class Corpus(tuple[str | None, ...]):
    """Texts, tokenised once. Tokens are numbered in order of appearance."""

    def __new__(cls, texts: Iterable[object]) -> "Corpus":
        return super().__new__(cls, (_checked(item, sent) for item, sent in enumerate(texts)))

    def __init__(self, texts: Iterable[object]) -> None:
        heads, self.truncated = truncate([text or "" for text in self])
        self.characters = fold(list(map(without_markup, heads)))
        # Text i has the tokens `tokens[starts[i]:starts[i + 1]]`, in order.
        hashes, self.starts, _ = tokenize(self.characters)
        self.tokens, self._hashes, self._slots = numbered(hashes, SALT)
        self.lengths: Indices = self.starts[1:] - self.starts[:-1]
        self.counts, frequencies = count_tokens(self.tokens, self.starts, len(self._hashes))
        # Never 0, so that texts made only of words that every text has still match each other.
        self.unseen_idf = 1 + math.log(1 + len(self))
        self.idf: Floats = (self.unseen_idf - np.log1p(np.arange(len(self) + 1)))[frequencies]
        self.vectors = unit_tfidf(self.counts, self.idf)

    @classmethod
    def of(cls, texts: Sequence[str | None]) -> "Corpus":
        return texts if isinstance(texts, Corpus) else cls(texts)

    @property
    def notices(self) -> list[Notice]:
        message = (
            "There is more text than one request reads, so the longest texts were compared by "
            "their beginnings. Send shorter passages, or fewer."
        )
        return [Notice("truncated_text", message, tuple(self.truncated))] if self.truncated else []

    def token_ids(self, hashes: Hashes) -> Indices:
        """-1 for a token that no text has."""
        return looked_up(hashes, self._hashes, self._slots, SALT)


def tokenize_queries(queries: list[str]) -> Tokens:
    return tokenize(fold_queries(queries))


def fold_queries(queries: list[str]) -> Characters:
    return fold([without_markup(query[:_QUERY_CHARACTERS]) for query in queries])


def tfidf(texts: Sequence[str | None]) -> Sparse:
    """One row of unit length for each text, its columns ascending; empty where it has no token."""
    return Corpus.of(texts).vectors


def _checked(item: int, sent: object) -> str | None:
    text = sent if isinstance(sent, str) else as_text(sent)
    if text is None or isinstance(text, str):
        return text
    raise InputError("texts", "is not a string; send a string or None.", item)
