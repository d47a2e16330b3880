"""Words as 64-bit hashes, since a Python string for each would cost more than all the rest."""

import secrets

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.arrays import Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.text.characters import DIGIT, LETTER, MARK, Codes, Kinds

Hashes = NDArray[np.uint64]

EMPTY = np.uint64(0xCBF29CE484222325)
_ODD, _OTHER_ODD = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9)
# Picks the slots of hash tables. It is random so that no chosen words can crowd one slot, and
# no result depends on it.
SALT = np.uint64(secrets.randbits(64) | 1)


@leaf
def extended(hashed: np.uint64, code: np.uint32) -> np.uint64:
    return (hashed ^ np.uint64(code)) * _ODD


@leaf
def combined(hashed: np.uint64, other: np.uint64) -> np.uint64:
    mixed = hashed * _OTHER_ODD + other
    return (mixed ^ (mixed >> np.uint64(32))) * _ODD


@leaf
def read_character(codes: Codes, kinds: Kinds, at: int, hashed: np.uint64) -> tuple[int, np.uint64]:
    """Add a character and its marks to `hashed`. Returns where they end, and the new hash."""
    hashed = extended(hashed, codes[np.uint64(at)])
    at += 1
    while kinds[np.uint64(at)] == MARK:
        # A sum, because marks may be typed in any order.
        hashed += combined(EMPTY, np.uint64(codes[at]))
        at += 1
    return at, hashed


@leaf
def read_word(codes: Codes, kinds: Kinds, at: int, hashed: np.uint64) -> tuple[int, np.uint64]:
    """As `read_character`, for a run of letters and digits. A decimal point is part of it."""
    while True:
        at, hashed = read_character(codes, kinds, at, hashed)
        if kinds[np.uint64(at)] < LETTER and not (
            codes[np.uint64(at)] == ord(".") and kinds[at - 1] == kinds[at + 1] == DIGIT
        ):
            return at, hashed


@kernel
def new_slots(entries: int) -> NDArray[np.int32]:
    """An empty hash table with room for so many entries."""
    size = 2
    while size < 1.5 * entries + 1:
        size *= 2
    return np.full(size, -1, np.int32)


@leaf
def find_slot(slots: NDArray[np.int32], keys: Hashes, key: np.uint64, salt: np.uint64) -> int:
    """The slot that holds the position of `key` in `keys`, or else the free one for it."""
    last = len(slots) - 1
    slot = int(np.int64((((key * salt) >> np.uint64(32)) * np.uint64(len(slots))) >> np.uint64(32)))
    while slots[np.uint64(slot)] >= 0 and keys[np.uint64(slots[np.uint64(slot)])] != key:
        slot = (slot + 1) & last
    return slot


@kernel
def numbered(hashes: Hashes, salt: np.uint64) -> tuple[Indices, Hashes, NDArray[np.int32]]:
    """An id for each hash, in order of appearance; the hash of each id; and their hash table."""
    ids, keys = np.empty(len(hashes), np.int64), np.empty(len(hashes), np.uint64)
    slots, distinct = new_slots(len(hashes)), 0
    for place in range(len(hashes)):
        slot = find_slot(slots, keys, hashes[place], salt)
        if slots[slot] < 0:
            slots[slot], keys[distinct] = distinct, hashes[place]
            distinct += 1
        ids[place] = slots[slot]
    return ids, keys[:distinct], slots


@kernel
def looked_up(hashes: Hashes, keys: Hashes, slots: NDArray[np.int32], salt: np.uint64) -> Indices:
    """The ids that `numbered` gave to `hashes`, or -1."""
    ids = np.empty(len(hashes), np.int64)
    for place in range(len(hashes)):
        ids[place] = slots[find_slot(slots, keys, hashes[place], salt)]
    return ids
