"""The value types that requests are built from."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
import pybase64
from pydantic import (
    AllowInfNan,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    PlainValidator,
    WithJsonSchema,
)
from pydantic_core import PydanticCustomError, core_schema

from solvers.inputs.vectors import not_a_vector

from ..reading.packed import unpack
from ..reading.vectors import Vector

MAX_NAME_CHARS = 4096
# The step that `_unless_read_already` adds to the path of an error.
UNREAD = "[unread]"


def complaint(message: str, *within: int | str) -> PydanticCustomError:
    """An error that is worded for the caller; `within` leads from the field to the fault."""
    return PydanticCustomError("complaint", "{message}", {"message": message, "within": within})


def _one_complaint(message: str) -> GetPydanticSchema:
    """One error for a union, in place of one for each of its members."""
    return GetPydanticSchema(
        lambda source, handler: core_schema.custom_error_schema(
            handler(source), "complaint", custom_error_message=message
        )
    )


def _unless_read_already(validate: Callable[[object], object]) -> GetPydanticSchema:
    """Spares each vector that the reader has made a call of `validate`."""
    choices: list[core_schema.CoreSchema | tuple[core_schema.CoreSchema, str]] = [
        core_schema.is_instance_schema((bytes, np.ndarray)),
        (core_schema.no_info_plain_validator_function(validate), UNREAD),
    ]
    return GetPydanticSchema(lambda *_: core_schema.union_schema(choices, mode="left_to_right"))


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _embedding(value: object) -> Vector | bytes:
    """Base64 stays bytes, until `embedding_type` says what they hold."""
    if isinstance(value, (np.ndarray, bytes)):
        return value
    if fault := not_a_vector(value):
        raise complaint(fault)
    if not isinstance(value, str):
        return _numbers(value)
    try:
        # Some encoders wrap their lines.
        return pybase64.b64decode(value.replace("\n", "").replace("\r", ""), validate=True)
    except ValueError:
        message = "is not base64; send standard, padded base64, or a list of numbers."
        raise complaint(message) from None


def _numbers(value: object, *within: int) -> Vector:
    if isinstance(value, np.ndarray):
        return value
    if not isinstance(value, list):
        raise complaint("must be a list of numbers, or base64.", *within)
    for position, entry in enumerate(value):
        if type(entry) not in (float, int):
            message = f"entry {position} is not a number; send one flat list of numbers."
            raise complaint(message, *within)
    try:
        return np.array(value, np.float64)
    except OverflowError:
        raise complaint("has a number too large for a float; scale it down.", *within) from None


def _matrix(value: object) -> Vector:
    if not (isinstance(value, list) and value and isinstance(value[0], list | np.ndarray)):
        flat = _numbers(value) if isinstance(value, dict) else _embedding(value)
        if isinstance(flat, bytes) and len(flat) % 4:
            raise complaint("is not base64 of float32; send that, or lists of numbers.")
        return unpack(flat, "float32") if isinstance(flat, bytes) else flat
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

Number = Annotated[float, AllowInfNan(False)]
# An integer stays one, since a float would round some engines' scores together.
Score = Annotated[
    Number | Annotated[int, Field(ge=-(2**63), lt=2**64)],
    _one_complaint("must be a number that a 64-bit float can hold, and not NaN or infinite."),
    WithJsonSchema({"type": "number"}),
]
Weight = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
Breadth = Annotated[
    Share | Literal["auto"], _one_complaint('must be a number from 0 to 1, or "auto".')
]
Count = Annotated[int, Field(ge=0), BeforeValidator(_whole)]
PositiveCount = Annotated[int, Field(ge=1), BeforeValidator(_whole)]
Name = Annotated[str, Field(max_length=MAX_NAME_CHARS)]
Id = Annotated[
    Name | Annotated[int, Field(ge=-(2**63), lt=2**64)],
    _one_complaint(
        f"must be a string of up to {MAX_NAME_CHARS:,} characters, or a 64-bit integer. "
        "A float above 2^53 has lost digits, so send such an id as an integer or a string."
    ),
]
Group = Annotated[
    Id,
    _one_complaint(
        f"must be one string of up to {MAX_NAME_CHARS:,} characters, or one 64-bit integer. To "
        "cap by several values, send them under a key of your own, and name that in `rules`."
    ),
]
Topics = Annotated[
    Annotated[list[Name], Field(fail_fast=True)]
    | Name
    | Annotated[dict[Name, Share], Field(fail_fast=True)],
    _one_complaint(
        "must be a list of strings, one string, or an object from string to a strength from 0 to "
        f"1. A string has up to {MAX_NAME_CHARS:,} characters."
    ),
]
Embedding = Annotated[
    Vector | bytes,
    _unless_read_already(_embedding),
    WithJsonSchema({"anyOf": [_NUMBER_LIST, _BASE64]}),
]
Distances = Annotated[
    Vector, PlainValidator(_matrix), WithJsonSchema({"anyOf": [_ROWS, _NUMBER_LIST, _BASE64]})
]
