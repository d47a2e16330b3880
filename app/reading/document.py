"""Reads JSON as `json.loads` does, except that vectors come back as NumPy arrays."""

import json
import secrets
from typing import Any

from app.errors import past_limit, unreadable
from app.reading.encoding import Bytes
from app.reading.vectors import NO_VECTORS, Vectors, find_vectors
from app.settings import Limits

# The key of the object that stands in for a vector. No caller can know it.
_MARK = secrets.token_hex(8)
_STAND_IN = b'{"%b":0}' % _MARK.encode()
# Counting takes this much of a body at a time, so that it never holds the GIL for long.
_WINDOW = 2**17


def read_document(body: Bytes, limits: Limits, *, has_vectors: bool = True) -> Any:
    """`body` is UTF-8."""
    vectors = find_vectors(body, limits) if has_vectors else NO_VECTORS
    rest = _with_stand_ins(body, vectors)
    _check_value_count(rest, limits)
    values = iter(vectors.values)

    # A hook in Python also lets other threads run between one object and the next.
    def restore(members: dict[str, Any]) -> Any:
        return next(values) if _MARK in members else members

    try:
        return json.loads(rest.decode(), object_hook=restore)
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


def _with_stand_ins(body: Bytes, vectors: Vectors) -> Bytes:
    if not vectors.values:
        return body
    view, between = memoryview(body), map(slice, [0, *vectors.ends], [*vectors.starts, None])
    return _STAND_IN.join([view[part] for part in between])


def _check_value_count(text: Bytes, limits: Limits) -> None:
    """A value costs up to 30 times its bytes once parsed, so they are counted first."""
    if len(text) <= limits.max_json_values:
        return
    count = 0
    for start in range(0, len(text), _WINDOW):
        count += sum(text.count(mark, start, start + _WINDOW) for mark in b",[{")
        if count > limits.max_json_values:
            found = f"The body has {count:,} values or more outside well-formed vectors"
            cure = "send fewer items, and only their fields"
            raise past_limit("items", found, "max_json_values", limits.max_json_values, cure)


def _place(body: Bytes, vectors: Vectors, offset: int) -> str:
    """Where `offset` in the text with stand-ins is in the body as sent."""
    for start, end in zip(vectors.starts, vectors.ends, strict=True):
        if start >= offset:
            break
        offset += end - start - len(_STAND_IN)
    line = 1 + sum(
        body.count(b"\n", at, min(at + _WINDOW, offset)) for at in range(0, offset, _WINDOW)
    )
    column = offset - body.rfind(b"\n", 0, offset)
    return f"at line {line}, column {column}"
