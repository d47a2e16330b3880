"""Reads JSON as `json.loads` does, except that vectors come back as NumPy arrays."""

import json
import secrets
from typing import Any

from app.errors import past_limit, unreadable
from app.reading.encoding import Bytes
from app.reading.vectors import WINDOW, Span, find_vectors
from app.settings import Limits

# The key of the object that stands in for a vector. No caller can know it.
_MARK = secrets.token_hex(8)
_STAND_IN = b'{"%b":%%d}' % _MARK.encode()


def read_document(body: Bytes, limits: Limits, *, has_vectors: bool = True) -> Any:
    """`body` is UTF-8."""
    spans = _vectors(body, limits) if has_vectors else []
    rest = _with_stand_ins(body, spans)
    _check_value_count(rest, limits)

    # A hook in Python also lets other threads run between one object and the next.
    def restore(members: dict[str, Any]) -> Any:
        return spans[members[_MARK]][2] if _MARK in members else members

    try:
        return json.loads(rest.decode(), object_hook=restore)
    except UnicodeDecodeError as error:
        cause = f"The body is not UTF-8 {_place(body, spans, error.start)}"
        raise unreadable(f"{cause}; send UTF-8, or name the charset in Content-Type.") from None
    except json.JSONDecodeError as error:
        place = _place(body, spans, len(error.doc[: error.pos].encode()))
        cause = f"{error.msg.removesuffix(' at')} {place}" if body else "it is empty"
        raise unreadable(f"The body is not valid JSON: {cause}. Send one JSON object.") from None
    except RecursionError:
        raise unreadable("The JSON is nested too deeply; leave out what is not a field.") from None
    except ValueError:
        raise unreadable("The JSON has an integer of thousands of digits; shorten it.") from None


def _vectors(body: Bytes, limits: Limits) -> list[Span]:
    spans: list[Span] = []
    numbers = 0
    # Past this, the request has too many items, and only the refusal is left to word.
    most = 4 * max(limits.max_items, limits.max_distance_items)
    for span in find_vectors(body, most):
        spans.append(span)
        numbers += len(span[2])
        if numbers > limits.max_numbers:
            found = f"The vectors hold {numbers:,} numbers or more"
            cure = "send fewer items or shorter embeddings"
            raise past_limit("items", found, "max_numbers", limits.max_numbers, cure)
        if len(spans) == most:
            break
    return spans


def _with_stand_ins(body: Bytes, spans: list[Span]) -> Bytes:
    if not spans:
        return body
    view = memoryview(body)
    parts: list[bytes | memoryview] = []
    position = 0
    for number, (start, end, _) in enumerate(spans):
        parts += view[position:start], _STAND_IN % number
        position = end
    return b"".join([*parts, view[position:]])


def _check_value_count(text: Bytes, limits: Limits) -> None:
    """A value costs up to 30 times its bytes once parsed, so they are counted first."""
    if len(text) <= limits.max_json_values:
        return
    count = 0
    for start in range(0, len(text), WINDOW):
        count += sum(text.count(mark, start, start + WINDOW) for mark in b",[{")
        if count > limits.max_json_values:
            found = f"The body has {count:,} values or more outside well-formed vectors"
            cure = "send fewer items, and only their fields"
            raise past_limit("items", found, "max_json_values", limits.max_json_values, cure)


def _place(body: Bytes, spans: list[Span], offset: int) -> str:
    """Where `offset` in the text with stand-ins is in the body as sent."""
    for number, (start, end, _) in enumerate(spans):
        if start >= offset:
            break
        offset += end - start - len(_STAND_IN % number)
    line = 1 + sum(
        body.count(b"\n", at, min(at + WINDOW, offset)) for at in range(0, offset, WINDOW)
    )
    column = offset - body.rfind(b"\n", 0, offset)
    return f"at line {line}, column {column}"
