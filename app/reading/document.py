"""Reads JSON as `json.loads` does, except that vectors come back as NumPy arrays."""

import json
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from pydantic_core import from_json

from ..errors import past_limit, unreadable
from ..settings import Limits
from .encoding import Bytes
from .scanner import STAND_IN
from .text import as_text, count_byte
from .vectors import Vectors, find_vectors

# Past this much text, reading lets other threads run as it goes, rather than hold the GIL for long.
_WINDOW = 2**17
_STAND_IN = STAND_IN.decode()
# This many values outside vectors are parsed and validated in a few milliseconds.
_LIGHT_VALUES = 2**12


class HeavyBodyError(Exception):
    """The body would take long to read, and `light_only` was asked for."""


def read_document(
    body: Bytes, limits: Limits, *, has_vectors: bool = True, light_only: bool = False
) -> Any:
    """`body` is UTF-8."""
    vectors = find_vectors(body, limits) if has_vectors else Vectors(body)
    if light_only and _count_values(vectors.rest) > _LIGHT_VALUES:
        raise HeavyBodyError
    _check_value_count(vectors.rest, limits)
    is_long = len(vectors.rest) > _WINDOW
    if not is_long and (document := _usual_document(vectors)):
        return document
    restore = _restorer(vectors)
    # Any hook in Python gives other threads their turn.
    pause = (lambda members: members) if is_long else None
    try:
        return json.loads(vectors.rest.decode(), parse_constant=restore, object_hook=pause)
    except UnicodeDecodeError as error:
        cause = f"The body is not UTF-8 {_place(body, vectors, error.start)}"
        raise unreadable(f"{cause}; send UTF-8, or name the charset in Content-Type.") from None
    except json.JSONDecodeError as error:
        place = _place(body, vectors, len(error.doc[: error.pos].encode()))
        cause = f"{error.msg.removesuffix(' at')} {place}" if body else "it is empty"
        raise unreadable(f"The body is not valid JSON: {cause}. Send one JSON object.") from None
    except RecursionError:
        raise unreadable("The JSON is nested too deeply; leave out what is not a field.") from None
    except ValueError:
        raise unreadable("The JSON has an integer of thousands of digits; shorten it.") from None


def _usual_document(vectors: Vectors) -> Any:
    """None unless the JSON is plainly valid, and has no vectors or just one in each item.

    This parser takes half as long as `json`, but has no hook through which to put a vector back.
    So each is found by its stand-in, which is NaN only in a body without constants.
    """
    if vectors.values and vectors.has_constants:
        return None
    try:
        document = from_json(vectors.rest, cache_strings="keys")
        items = document["items"] if vectors.values else ()
        for item, vector in zip(items, vectors.values, strict=True):
            if not math.isnan(item["embedding"]):
                return None
            item["embedding"] = vector
    except (ValueError, TypeError, KeyError, OverflowError):
        return None
    return document


def _restorer(vectors: Vectors) -> Callable[[str], Any]:
    """Gives the value of each constant in turn."""
    take = partial(next, iter(vectors.values))
    if not vectors.has_constants:
        # This spares each vector a call of Python code.
        return take
    return lambda constant: take(-math.inf) if constant == _STAND_IN else float(constant)


def _check_value_count(text: Bytes, limits: Limits) -> None:
    """A value costs up to 30 times its bytes once parsed, so they are counted first."""
    if len(text) > (limit := limits.max_json_values) and (count := _count_values(text)) > limit:
        found = f"The body has {count:,} values or more outside well-formed vectors"
        cure = "send fewer items, and only their fields"
        raise past_limit("items", found, "max_json_values", limit, cure)


def _count_values(text: Bytes) -> int:
    """Too many, where strings hold these marks."""
    codes = as_text(text)
    return sum(count_byte(codes, mark) for mark in b",[{")


def _place(body: Bytes, vectors: Vectors, offset: int) -> str:
    """Where `offset` in the text with stand-ins is in the body as sent."""
    for start, end in vectors.places.tolist():
        if start >= offset:
            break
        offset += end - start - len(_STAND_IN)
    line = 1 + sum(
        body.count(b"\n", at, min(at + _WINDOW, offset)) for at in range(0, offset, _WINDOW)
    )
    column = offset - body.rfind(b"\n", 0, offset)
    return f"at line {line}, column {column}"
