"""Finds the texts that stand word for word inside longer ones, by Aho-Corasick."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.arrays import Flags, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.text.hashing import SALT, Hashes, combined, find_slot, new_slots
from solvers.text.verbatim import Verbatim

FEWEST_WORDS = 8
# Many short texts inside many long ones make a quadratic number of pairs.
_MOST_PAIRS = 1_000_000


class _Trie(NamedTuple):
    """Node 0 is the root. Any other is found in `slots` by the hash of its parent and its unit."""

    slots: NDArray[np.int32]
    keys: Hashes
    # The node of the longest proper suffix, and of the longest suffix that is a whole pattern.
    fallback: NDArray[np.int32]
    match: NDArray[np.int32]
    # The patterns that end at a node, as a linked list: its first, and each pattern's next.
    first: NDArray[np.int32]
    following: Indices


def contained_pairs(texts: Verbatim, items: Indices, is_whole: Flags) -> Indices:
    """Rows of (A, B) among `items`, where B was read whole and stands inside the longer A.

    Past a million pairs, each B keeps only the first of its containers in `items`.
    """
    patterns = _possibly_contained(texts, items, is_whole)
    if not len(patterns):
        return np.empty((0, 2), np.int64)
    longest_first = patterns[np.argsort(texts.starts[patterns] - texts.starts[patterns + 1])]
    trie = _build(texts.units, texts.starts, longest_first, SALT)
    most = min(len(items), max(1, _MOST_PAIRS // len(patterns)))
    return _search(trie, texts.units, texts.starts, items, len(patterns), most, SALT)


@kernel
def _possibly_contained(texts: Verbatim, items: Indices, is_whole: Flags) -> Indices:
    """A quick filter: each run of eight units in a contained text occurs at least twice."""
    units, starts = texts.units, texts.starts
    seen = np.zeros(4 * len(units) + 1, np.uint8)
    for item in items:
        for at in range(starts[item], starts[item + 1] - FEWEST_WORDS + 1):
            bucket = _bucket(units, at, len(seen))
            seen[bucket] = min(seen[bucket] + 1, 2)
    found, count = np.empty(len(items), np.int64), 0
    for item in items:
        if is_whole[item] and texts.words[item] >= FEWEST_WORDS:
            at, last = starts[item], starts[item + 1] - FEWEST_WORDS
            while at <= last and seen[_bucket(units, at, len(seen))] > 1:
                at += 1
            found[count] = item
            count += at > last
    return found[:count]


@leaf
def _bucket(units: Hashes, at: int, buckets: int) -> np.uint64:
    total = np.uint64(0)
    for offset in range(FEWEST_WORDS):
        total += units[np.uint64(at + offset)] << np.uint64(offset)
    return ((total >> np.uint64(32)) * np.uint64(buckets)) >> np.uint64(32)


@kernel
def _build(units: Hashes, starts: Indices, longest_first: Indices, salt: np.uint64) -> _Trie:
    """Level by level, so that a node's suffixes are complete before it is made."""
    size = 1
    for item in longest_first:
        size += starts[item + 1] - starts[item]
    slots, keys = new_slots(size), np.zeros(size, np.uint64)
    fallback, match = np.zeros(size, np.int32), np.zeros(size, np.int32)
    first, following = np.full(size, -1, np.int32), np.empty(len(starts), np.int64)
    trie = _Trie(slots, keys, fallback, match, first, following)
    reached, nodes = np.zeros(len(longest_first), np.int64), 1
    for depth in range(starts[longest_first[0] + 1] - starts[longest_first[0]]):
        for place, item in enumerate(longest_first):
            if starts[item] + depth >= starts[item + 1]:
                break
            parent, unit = reached[place], units[starts[item] + depth]
            key = combined(np.uint64(parent), unit)
            slot = find_slot(slots, keys, key, salt)
            if slots[slot] < 0:
                fallback[nodes] = _step(trie, fallback[parent], unit, salt) if parent else 0
                slots[slot], keys[nodes], match[nodes] = nodes, key, match[fallback[nodes]]
                nodes += 1
            node = reached[place] = slots[slot]
            if starts[item] + depth + 1 == starts[item + 1]:
                following[item], first[node], match[node] = first[node], item, node
    return trie


@leaf
def _step(trie: _Trie, node: int, unit: np.uint64, salt: np.uint64) -> int:
    while True:
        key = combined(np.uint64(node), unit)
        child: int = trie.slots[find_slot(trie.slots, trie.keys, key, salt)]
        if child >= 0 or node == 0:
            return max(child, 0)
        node = trie.fallback[node]


@kernel
def _search(
    trie: _Trie,
    units: Hashes,
    starts: Indices,
    items: Indices,
    patterns: int,
    most: int,
    salt: np.uint64,
) -> Indices:
    """At most `most` containers for each pattern."""
    pairs, filled = np.empty((patterns * most, 2), np.int64), 0
    containers, reported_for = (
        np.zeros(len(starts), np.int64),
        np.full(len(trie.keys), -1, np.int32),
    )
    for item in items:
        node, length = 0, starts[item + 1] - starts[item]
        for unit in units[starts[item] : starts[item + 1]]:
            node = _step(trie, node, unit, salt)
            found = trie.match[node]
            while found and reported_for[found] != item:
                reported_for[found], inner = item, trie.first[found]
                # Patterns of one node have one length and the same containers.
                if starts[inner + 1] - starts[inner] < length and containers[inner] < most:
                    containers[inner] += 1
                    while inner >= 0:
                        pairs[filled, 0], pairs[filled, 1] = item, inner
                        filled += 1
                        inner = trie.following[inner]
                found = trie.match[trie.fallback[found]]
    return pairs[:filled]
