"""How well each text matches the query's words."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.distances.text import Corpus, fold_queries
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.text.characters import LETTER, SPACE, Characters
from solvers.text.hashing import SALT, looked_up, numbered
from solvers.text.tokens import tokenize

# A word that first comes this many words in counts half in `early`.
_HALVED_AT = 8
_STEM, _MOST_WORDS = 5, 256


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
    asked = tokenize(_stemmed(fold_queries([query])))
    words, distinct, slots = numbered(asked.hashes[:_MOST_WORDS], SALT)
    hashes, starts, _ = tokenize(_stemmed(corpus.characters))
    sizes = corpus.counts.starts[1:] - corpus.counts.starts[:-1]
    found = looked_up(hashes, distinct, slots, SALT)
    return _match(found, starts, sizes, words, asked.letters, counts)


@kernel
def _stemmed(characters: Characters) -> Characters:
    """Words lose all but their first letters, and a final s. That needs no list for a language."""
    codes, kinds, starts = characters
    kinds, letters = kinds.copy(), 0
    for at in range(len(kinds) - 1):
        letters = letters + 1 if kinds[at] == LETTER else 0
        is_plural = (letters > 3) & (codes[at] == ord("s")) & (kinds[at + 1] != LETTER)
        kinds[at] = SPACE if (letters > _STEM) | is_plural else kinds[at]
    return Characters(codes, kinds, starts)


@kernel
def _match(
    tokens: Indices,
    starts: Indices,
    sizes: Indices,
    asked: Indices,
    letters: NDArray[np.uint8],
    counts: Floats,
) -> QueryMatch:
    """`asked` numbers the query's words in order. `tokens` has those numbers too, or -1."""
    length = asked.max() + 1 if len(asked) else 0
    following, fullness = np.full(length, -2), np.empty(length)
    for place in range(len(asked)):
        # In place of a list of stop words, short words count less.
        fullness[asked[place]] = min(letters[place] / _STEM, 1.0)
        if place:
            following[asked[place - 1]] = asked[place]
    # For each word, then each pair: the texts that have it, by `counts`.
    holders, weights = np.zeros((2, length)), np.zeros((2, length))
    found, firsts = np.zeros((2, length)), np.zeros(length)
    words, early, phrases, cosine = np.zeros((4, len(counts)))
    for is_scoring in (False, True):
        for text in range(len(counts)):
            found[:] = 0.0
            for at in range(starts[text + 1] - 1, starts[text] - 1, -1):
                column = tokens[at]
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
                    cosine[text] += weights[0, column] * frequency / math.sqrt(max(sizes[text], 1))
                elif found[0, column]:
                    holders[0, column] += counts[text]
                    holders[1, column] += counts[text] * found[1, column]
        texts = counts.sum()
        for kind in range(2):
            total = 1e-9
            for column in range(length):
                if holders[kind, column]:
                    weights[kind, column] = 1 + math.log((1 + texts) / (1 + holders[kind, column]))
                    weights[kind, column] *= fullness[column]
                    total += weights[kind, column]
            for column in range(length):
                weights[kind, column] /= total
    return QueryMatch(bool(words.any()), words, early, phrases, cosine)
