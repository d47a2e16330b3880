"""The value types of requests. Each coerces the forms that docs/input.md lists."""

import re
import struct
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pybase64 import b64decode
from pydantic import (
    AllowInfNan,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    PlainValidator,
    WithJsonSchema,
)
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

from solvers.inputs.coercion import as_flag, as_id, as_name, as_names, as_number, as_text
from solvers.inputs.vectors import as_matrix, as_vector, not_a_vector

Vector = NDArray[np.floating]
EmbeddingType = Literal["float32", "float32_be", "float64", "float16", "int8", "uint8", "bits"]

MAX_NAME_CHARS = 4096
HEX_DIGITS = re.compile(r"[0-9a-f]+|[0-9A-F]+")
HEX_MESSAGE = (
    "is hex or binary digits, as Elasticsearch may give byte and bit vectors; send its bytes as "
    "base64, with `embedding_type` int8 or bits."
)


def complaint(message: str, *within: int | str) -> PydanticCustomError:
    """An error that is worded for the caller; `within` leads from the field to the fault."""
    return PydanticCustomError("complaint", "{message}", {"message": message, "within": within})


def _coerced(coerce: Callable[[Any], Any], message: str) -> GetPydanticSchema:
    """Calls `coerce` only for a value that is not clean, and gives one error if that fails too.

    A `BeforeValidator` would call Python for every field of every item.
    """

    def schema(source: Any, handler: Callable[[Any], CoreSchema]) -> CoreSchema:
        clean = handler(source)
        return core_schema.union_schema(
            [clean, core_schema.no_info_before_validator_function(coerce, clean)],
            mode="left_to_right",
            custom_error_type="complaint",
            custom_error_message=message,
        )

    return GetPydanticSchema(schema, lambda union, handler: handler(union["choices"][0]))


def as_integer(sent: Any) -> Any:
    number = as_number(sent)
    return int(number) if isinstance(number, float) and number.is_integer() else number


def _as_topics(sent: Any) -> Any:
    if isinstance(sent, dict):
        return {name: as_number(strength) for name, strength in sent.items()}
    # Settings name a topic by a JSON key, so 7 is "7".
    return [str(name) if type(name) is int else name for name in as_names(sent)]


def _as_scores(sent: Any) -> Any:
    return {name: as_number(x) for name, x in sent.items()} if isinstance(sent, dict) else sent


def _embedding(sent: Any) -> Vector | bytes | None:
    """Base64 stays bytes, until `embedding_type` says what they hold."""
    try:
        return b64decode(sent, None, True) if type(sent) is str else _pack(sent)
    except ValueError:
        vector = as_vector(sent)
    return None if vector is None else _flat(vector)


def _flat(value: Any) -> Vector | bytes:
    if fault := not_a_vector(value):
        raise complaint(fault)
    if not isinstance(value, str):
        return _numbers(value)
    try:
        # Some encoders wrap their lines.
        return b64decode(value.replace("\n", "").replace("\r", ""), validate=True)
    except ValueError:
        message = "is not base64; send standard, padded base64, or a list of numbers."
        raise complaint(HEX_MESSAGE if HEX_DIGITS.fullmatch(value) else message) from None


def _pack(sent: Any) -> Vector:
    """A list of numbers as an array, three times as fast as `np.array`. Else `ValueError`."""
    # `struct` would take booleans for 0 and 1. A vector of them shows in its first entries.
    if type(sent) is not list or bool in map(type, sent[:16]):
        raise ValueError
    try:
        return np.frombuffer(struct.Struct(f"{len(sent)}d").pack(*sent))
    except struct.error:
        raise ValueError from None


def _numbers(value: Any, *within: int) -> Vector:
    if isinstance(value, np.ndarray):
        return value
    if not isinstance(value, list):
        raise complaint("must be a list of numbers, or base64.", *within)
    try:
        return _pack(value)
    except ValueError:
        wrong = next((at for at, x in enumerate(value) if type(x) not in (float, int)), None)
    if wrong is None:
        raise complaint("has a number too large for a float; scale it down.", *within)
    raise complaint(f"entry {wrong} is not a number; send one flat list of numbers.", *within)


def _distances(sent: Any) -> Vector:
    try:
        return _matrix(sent)
    except PydanticCustomError:
        return _matrix(as_matrix(sent))


def _matrix(value: Any) -> Vector:
    if not (isinstance(value, list) and value and isinstance(value[0], list | np.ndarray)):
        flat = _numbers(value) if isinstance(value, dict) else _flat(value)
        if isinstance(flat, bytes) and len(flat) % 4:
            raise complaint("is not base64 of float32; send that, or lists of numbers.")
        return np.frombuffer(flat, "<f4") if isinstance(flat, bytes) else flat
    rows = []
    for number, row in enumerate(value):
        rows.append(_numbers(row, number))
        if len(rows[-1]) != len(value):
            raise complaint(
                f"has {len(rows[-1])} numbers, but there are {len(value)} rows; "
                "send a square matrix, or its upper triangle as one flat list.",
                number,
            )
    return np.array(rows)


_NUMBER_LIST: dict[str, Any] = {"type": "array", "items": {"type": "number"}}
_BASE64 = {"type": "string", "contentEncoding": "base64"}
_ROWS = {"type": "array", "items": _NUMBER_LIST}
_NULL = {"type": "null"}
_INT64 = WithJsonSchema({"type": "integer", "format": "int64"})

_Finite = Annotated[float, AllowInfNan(False)]
_Share = Annotated[_Finite, Field(ge=0, le=1)]
_Integer = Annotated[int, Field(ge=-(2**63), lt=2**64), _INT64]

Flag = Annotated[bool, BeforeValidator(as_flag)]
Weight = Annotated[_Finite, Field(ge=0), BeforeValidator(as_number)]
Share = Annotated[_Share, BeforeValidator(as_number)]
Count = Annotated[int, Field(ge=0), BeforeValidator(as_integer)]
PositiveCount = Annotated[int, Field(ge=1), BeforeValidator(as_integer)]
Name = Annotated[str, Field(max_length=MAX_NAME_CHARS)]
Breadth = Annotated[
    _Share | Literal["auto"], _coerced(as_number, 'must be a number from 0 to 1, or "auto".')
]
# An integer stays one, since a float would round some engines' scores together.
Score = Annotated[
    _Finite | _Integer | None,
    _coerced(as_number, "must be a number that a 64-bit float can hold, and not NaN or infinite."),
    WithJsonSchema({"anyOf": [{"type": "number"}, _NULL]}),
]
# NaN marks a gap here, as null does.
NamedScores = Annotated[
    Annotated[dict[Name, float | None], Field(fail_fast=True)] | None,
    _coerced(_as_scores, 'must be an object from name to number, such as {"bm25": 14.2}.'),
]
Id = Annotated[
    Name | _Integer,
    _coerced(
        as_id,
        f"must be a string of up to {MAX_NAME_CHARS:,} characters, or a 64-bit integer. "
        "A float above 2^53 has lost digits, so send such an id as an integer or a string.",
    ),
]
AnswerId = str | Annotated[int, _INT64]
Group = Annotated[
    Name | _Integer | None,
    _coerced(
        as_name,
        f"must be one string of up to {MAX_NAME_CHARS:,} characters, or one 64-bit integer. To "
        "cap by several values, send them under a key of your own, and name that in `rules`.",
    ),
]
Text = Annotated[str | None, _coerced(as_text, "must be a string, or a list of strings.")]
Topics = Annotated[
    Annotated[list[Name], Field(fail_fast=True)]
    | Name
    | Annotated[dict[Name, _Share], Field(fail_fast=True)]
    | None,
    _coerced(
        _as_topics,
        "must be a list of strings, one string, or an object from string to a strength from 0 to "
        f"1. A string has up to {MAX_NAME_CHARS:,} characters.",
    ),
]
Embedding = Annotated[
    Vector | bytes | None,
    PlainValidator(_embedding),
    WithJsonSchema({"anyOf": [_NUMBER_LIST, _BASE64, _NULL]}),
]
Distances = Annotated[
    Vector | None,
    PlainValidator(_distances),
    WithJsonSchema({"anyOf": [_ROWS, _NUMBER_LIST, _BASE64, _NULL]}),
]
