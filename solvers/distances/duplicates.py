"""Which items duplicate which, and which are blank, in near-linear time.

B duplicates A when all that both have is the same: texts apart from case, tags, spacing and
closing punctuation, and embeddings apart from rounding. It also does when its text has eight
words or more and stands word for word inside A's longer one.
"""

from typing import NamedTuple

import numpy as np

from solvers.distances.same_vectors import group_vectors
from solvers.distances.text import Corpus
from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.kernels.compiled import kernel
from solvers.text.containment import contained_pairs
from solvers.text.verbatim import Verbatim, read_verbatim


class Duplicates(NamedTuple):
    # For each item, the first in order of those with the same text and the same embedding.
    original: Indices
    # Rows of (A, B) among the originals, where B duplicates A.
    pairs: Indices
    # Items whose text was sent empty, and that have no embedding.
    blank: Flags

    def redundant(self, order: Indices) -> Flags:
        """For each item, whether it is blank or duplicates one before it in `order`."""
        is_redundant: Flags = self.blank | (self.original != np.arange(len(order)))
        if len(self.pairs):
            places = order.argsort()[self.pairs]
            is_redundant[self.pairs[places[:, 0] < places[:, 1], 1]] = True
        return is_redundant


def find_duplicates(
    corpus: Corpus | None,
    embeddings: Floats | Floats32 | None,
    order: Indices,
    by_direction: bool = True,
) -> Duplicates:
    """`order` lists every item. `by_direction` is false where embeddings are positions."""
    count = len(order)
    vectors = np.full(count, -1) if embeddings is None else group_vectors(embeddings, by_direction)
    if corpus is None:
        no_pairs = np.empty((0, 2), np.int64)
        return Duplicates(_first_of_group(vectors, order), no_pairs, np.zeros(count, np.bool_))
    verbatim = read_verbatim(corpus.characters)
    texts = _group_texts(corpus, verbatim)
    blank = (texts < 0) & (vectors < 0)
    if blank.any():
        blank &= [text is not None for text in corpus]
    original = _first_of_group(texts if embeddings is None else _group_both(texts, vectors), order)
    originals = order[original[order] == order]
    is_whole = np.ones(count, np.bool_)
    is_whole[corpus.truncated] = False
    pairs = contained_pairs(verbatim, originals, is_whole)
    if embeddings is not None and min(texts.min(initial=0), vectors.min(initial=0)) < 0:
        partial = (
            _partial_pairs(texts, vectors, originals),
            _partial_pairs(vectors, texts, originals),
        )
        pairs = np.concatenate((pairs, *partial))
    return Duplicates(original, pairs, blank)


def _group_texts(corpus: Corpus, verbatim: Verbatim) -> Indices:
    """For each item, one item that stands for all with its text; -1 if it has none."""
    keys, is_empty = verbatim.digests.tolist(), verbatim.is_empty.copy()
    # What was not read may differ, so a truncated text has only exact copies.
    for item in corpus.truncated:
        keys[item], is_empty[item] = corpus[item], False
    groups = _group_keys(keys)
    groups[is_empty] = -1
    return groups


def _group_both(texts: Indices, vectors: Indices) -> Indices:
    groups = _group_keys((texts * (len(texts) + 1) + vectors).tolist())
    groups[(texts < 0) & (vectors < 0)] = -1
    return groups


def _group_keys(keys: list[object]) -> Indices:
    firsts: dict[object, int] = {}
    return np.fromiter(map(firsts.setdefault, keys, range(len(keys))), np.int64, len(keys))


@kernel
def _first_of_group(groups: Indices, order: Indices) -> Indices:
    first, original = np.full(len(order), -1), np.arange(len(order))
    for item in order:
        if groups[item] >= 0:
            if first[groups[item]] < 0:
                first[groups[item]] = item
            original[item] = first[groups[item]]
    return original


def _partial_pairs(shared: Indices, other: Indices, originals: Indices) -> Indices:
    """Both ways, each item that has only `shared` with those that have the same and `other` too."""
    holders = originals[shared[originals] >= 0]
    partial, full = holders[other[holders] < 0], holders[other[holders] >= 0]
    partial_of = np.full(len(shared), -1)
    partial_of[shared[partial]] = partial
    pairs = np.column_stack((full, partial_of[shared[full]]))
    pairs = pairs[pairs[:, 1] >= 0]
    return np.concatenate((pairs, pairs[:, ::-1]))
