"""How well each text matches the query's words."""

import math
from typing import NamedTuple

import numpy as np

from solvers.distances.text import Corpus
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel

# A word that first comes this many words in counts half in `early`.
_HALVED_AT = 8


class QueryMatch(NamedTuple):
    """Each is from 0 to 1, and weighs a word by how few of the texts have it."""

    # Whether any text has any of the words.
    has_words: bool
    # The share of the query that a text has.
    words: Floats
    # The same, with each word counting less the later it first comes.
    early: Floats
    # The share of the query's pairs of neighbouring words that it has side by side.
    phrases: Floats
    # The cosine between the text's counts and the query.
    cosine: Floats


def match_query(corpus: Corpus, query: str, counts: Floats) -> QueryMatch:
    """`counts` says what each text counts for in the words' frequencies."""
    asked = corpus.look_up(query).tokens
    sizes = corpus.counts.starts[1:] - corpus.counts.starts[:-1]
    return _match(corpus.tokens, corpus.starts, sizes, corpus.counts.width, asked, counts)


@kernel
def _match(
    tokens: Indices, starts: Indices, sizes: Indices, width: int, asked: Indices, counts: Floats
) -> QueryMatch:
    # Each different word of the query gets a column, and knows the word that follows it.
    columns, following, length = np.full(width, -1), np.full(len(asked), -1), 0
    for place in range(len(asked)):
        if asked[place] >= 0 and columns[asked[place]] < 0:
            columns[asked[place]] = length
            following[length] = asked[place + 1] if place + 1 < len(asked) else -1
            length += 1
    # For each word, then each pair: the texts that have it, by `counts`.
    holders, weights = np.zeros((2, length)), np.zeros((2, length))
    found, firsts = np.zeros((2, length)), np.zeros(length)
    words, early, phrases, cosine = np.zeros((4, len(counts)))
    for is_scoring in (False, True):
        for text in range(len(counts)):
            found[:] = 0.0
            for at in range(starts[text + 1] - 1, starts[text] - 1, -1):
                column = columns[np.uint64(tokens[at])]
                if column >= 0:
                    found[0, column] += 1
                    firsts[column] = at - starts[text]
                    if at + 1 < starts[text + 1] and tokens[at + 1] == following[column]:
                        found[1, column] = 1.0
            for column in range(length):
                if found[0, column] and is_scoring:
                    words[text] += weights[0, column]
                    early[text] += weights[0, column] / (1 + firsts[column] / _HALVED_AT)
                    phrases[text] += weights[1, column] * found[1, column]
                    frequency = 1 + math.log(found[0, column])
                    cosine[text] += weights[0, column] * frequency / math.sqrt(sizes[text])
                elif found[0, column]:
                    holders[0, column] += counts[text]
                    holders[1, column] += counts[text] * found[1, column]
        texts = counts.sum()
        for kind in range(2):
            total = 1e-9
            for column in range(length):
                if holders[kind, column]:
                    weights[kind, column] = 1 + math.log((1 + texts) / (1 + holders[kind, column]))
                    total += weights[kind, column]
            for column in range(length):
                weights[kind, column] /= total
    return QueryMatch(bool(words.any()), words, early, phrases, cosine)
