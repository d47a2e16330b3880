"""`max_json_values`. Parsed, JSON takes up to 30 times its bytes, so it is measured beforehand."""

from itertools import chain
from typing import Any

import numpy as np

from ..errors import Fault, invalid, past_limit
from ..settings import Limits

# Once parsed, a number takes 40 bytes, and a string, list or object about five times that.
MAX_JSON_NUMBERS = 16_000_000
_NUMBERS_PER_OBJECT = 5
_CHUNK_BYTES = 2**18
_NOT_PUNCTUATION = bytes(byte for byte in range(256) if byte not in b'",[{')


def count_values(body: bytes, limits: Limits) -> int:
    """The values in `body`, or 0 if they are clearly few. Refuses what is too large to parse."""
    limit = limits.max_json_values
    if len(body) <= 2 * limit or _count_commas_and_brackets(body) <= min(limit, MAX_JSON_NUMBERS):
        return 0
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_PUNCTUATION), np.uint8)
    is_quote = marks == ord('"')
    outside = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)]
    # A value has at most two strings, counting its key.
    objects = int(np.count_nonzero(outside != ord(",")) + np.count_nonzero(is_quote) // 4)
    _check_values(objects, limits)
    room = max(MAX_JSON_NUMBERS, (1 + _NUMBERS_PER_OBJECT) * limit)
    if len(outside) + _NUMBERS_PER_OBJECT * objects > room:
        message = (
            f"The body has {len(outside):,} JSON values, numbers included, which would take too "
            "much memory; send the embeddings as base64."
        )
        raise invalid(Fault("items", message), reason="past_limit")
    return len(outside)


def check_parsed(document: Any, values: int, limits: Limits) -> None:
    vectors = _vectors(document)
    # Reading a printed vector is slow, so too many numbers are refused before that.
    printed = sum(vector.count(",") for vector in vectors if isinstance(vector, str))
    if printed > limits.max_numbers:
        found, cure = f"The vectors hold {printed:,} numbers or more", "send fewer or shorter ones"
        raise past_limit("items", found, "max_numbers", limits.max_numbers, cure)
    lists = [vector for vector in vectors if isinstance(vector, list) and vector]
    rows = [row for each in lists for row in (each if isinstance(each[0], list) else [each])]
    _check_values(values - sum(len(row) for row in rows if isinstance(row, list)), limits)


def _count_commas_and_brackets(body: bytes) -> int:
    """Those in strings too. A chunk at a time stays in the CPU's cache."""
    codes = np.frombuffer(body, np.uint8)
    chunks = (codes[start : start + _CHUNK_BYTES] for start in range(0, len(codes), _CHUNK_BYTES))
    return sum(int(np.count_nonzero(chunk == mark)) for chunk in chunks for mark in b",[{")


def _vectors(document: Any) -> list[Any]:
    """Keys such as `vector` are no fields, but are often sent along, and count as vectors too."""
    if not isinstance(document, dict):
        return []
    vectors = [document.get("distances")]
    holders = (document.get(field) for field in ("items", "history", "subqueries"))
    for item in chain.from_iterable(each for each in holders if isinstance(each, list)):
        if isinstance(item, dict):
            vectors += [item[key] for key in item if key.endswith(("embedding", "vector"))]
    return vectors


def _check_values(count: int, limits: Limits) -> None:
    if count > limits.max_json_values:
        found = f"The body has {count:,} values or more outside vectors"
        cure = "send fewer items, and only their fields"
        raise past_limit("items", found, "max_json_values", limits.max_json_values, cure)
