"""How well each item matches each sub-query: by embeddings where both have one, else by text."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.errors import InputError
from solvers.distances.float32 import float32_vectors
from solvers.distances.text import Corpus, tokenize_queries
from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse, entries, transposed
from solvers.subqueries.reading import Subquery
from solvers.text.counting import count_tokens
from solvers.text.hashing import SALT, numbered

# BM25's parameters. A sub-query is short, so that a word occurs matters more than how often.
_K1, _B = 0.6, 0.75
# In place of a list of stop words for every language, words shorter than this count less.
_FULL_WORD = 5
# No model gives unrelated texts a higher cosine than this.
_HIGHEST_BASELINE = 0.8


class Matches(NamedTuple):
    """Each has a row for each item and a column for each sub-query."""

    # At most 1, and near 0 for unrelated texts.
    values: Floats
    by_embedding: Flags


def match(
    subqueries: list[Subquery],
    embeddings: ArrayLike | None,
    texts: Sequence[str | None] | None,
    count: int,
) -> Matches:
    shape = count, len(subqueries)
    values, by_embedding = np.zeros(shape), np.zeros(shape, np.bool_)
    if count and embeddings is not None and any(each.embedding is not None for each in subqueries):
        _match_embeddings(subqueries, embeddings, Matches(values, by_embedding))
    if by_embedding.all():
        return Matches(values, by_embedding)
    corpus = Corpus.of(() if texts is None else texts)
    has_words = len(corpus.tokens) > 0
    # A search may find only blanks, which is no mistake of the caller's.
    are_blank = embeddings is None and any(text is not None for text in corpus)
    for index in np.flatnonzero(~by_embedding.any(axis=0)).tolist():
        if not ((has_words or are_blank) and subqueries[index].text):
            raise InputError("subqueries", _why_unmatched(subqueries[index]), index)
    if has_words:
        values = np.where(by_embedding, values, _match_texts(subqueries, corpus))
    return Matches(values, by_embedding)


def _why_unmatched(subquery: Subquery) -> str:
    if subquery.text:
        return (
            "has a text, but no item has one; send the items' `text`, or an `embedding` for both "
            "the sub-query and the items."
        )
    if subquery.embedding is not None and subquery.embedding.any():
        return (
            "has only an embedding, but no item has one; send the items' `embedding`, or a `text` "
            "for both the sub-query and the items."
        )
    return "is empty; send its `text`, its `embedding` or both, or leave it out."


def _match_embeddings(subqueries: list[Subquery], embeddings: ArrayLike, matches: Matches) -> None:
    items, item_scales = float32_vectors(embeddings)
    if not item_scales.any():
        return
    sent = np.zeros((len(subqueries), items.shape[1]))
    for index, (_, embedding, _) in enumerate(subqueries):
        if embedding is not None:
            if len(embedding) != items.shape[1]:
                message = (
                    f"its embedding has {len(embedding):,} dimensions, but the items' have "
                    f"{items.shape[1]:,}; embed both with the same model."
                )
                raise InputError("subqueries", message, index)
            sent[index] = embedding
    try:
        vectors, scales = float32_vectors(sent)
    except InputError as error:
        raise InputError("subqueries", f"its embedding {error.message}", error.key) from None
    _fill_cosines(items @ vectors.T, item_scales, scales, matches)


@kernel
def _fill_cosines(products: Floats32, item_scales: Floats, scales: Floats, out: Matches) -> None:
    """Cosines, rescaled from a baseline: some models give unrelated texts 0, and others 0.7."""
    lowest, embedded = 1.0, 0
    for item in range(len(item_scales)):
        embedded += item_scales[item] > 0
        for part in range(len(scales)):
            scale = item_scales[item] * scales[part]
            if scale > 0:
                out.values[item, part] = products[item, part] * scale
                out.by_embedding[item, part] = True
                lowest = min(lowest, out.values[item, part])
    # A few items may all be related, so the baseline is then well below their lowest cosine.
    baseline = min(max(lowest - (1 - lowest) / embedded, 0.0), _HIGHEST_BASELINE)
    for item in range(len(item_scales)):
        for part in range(len(scales)):
            if out.by_embedding[item, part]:
                out.values[item, part] = (out.values[item, part] - baseline) / (1 - baseline)


def _match_texts(subqueries: list[Subquery], corpus: Corpus) -> Floats:
    """BM25, as a share of the most that each sub-query could score."""
    hashes, starts, letters = tokenize_queries([each.text for each in subqueries])
    words, distinct, _ = numbered(hashes, SALT)
    tokens = corpus.token_ids(distinct)
    weights = np.where(tokens < 0, corpus.unseen_idf, corpus.idf[tokens])
    weights[words] *= (np.minimum(letters, _FULL_WORD) / _FULL_WORD) ** 2
    queries, _ = count_tokens(words, starts, len(distinct))
    return _bm25(transposed(queries), tokens, weights, corpus.counts, corpus.lengths)


@kernel
def _bm25(
    users: Sparse, tokens: Indices, weights: Floats, counts: Sparse, lengths: Indices
) -> Floats:
    """Word w is the corpus's `tokens[w]`, or -1, and row w of `users` has its sub-queries."""
    totals, word_of = np.zeros(users.width), np.full(counts.width, -1)
    for word in range(len(tokens)):
        if tokens[word] >= 0:
            word_of[tokens[word]] = word
        for use in entries(users.starts, word):
            totals[users.columns[use]] += weights[word]
    values = np.zeros((len(lengths), users.width))
    mean_length = lengths.sum() / np.count_nonzero(lengths)
    for item in range(len(lengths)):
        saturation = _K1 * (1 - _B + _B * lengths[item] / mean_length)
        for entry in entries(counts.starts, item):
            word = word_of[np.uint64(counts.columns[entry])]
            if word >= 0:
                score = weights[word] * counts.values[entry] / (counts.values[entry] + saturation)
                for use in entries(users.starts, word):
                    values[item, users.columns[use]] += score / totals[users.columns[use]]
    return values
