"""Writes a request as JSON, with its embeddings in base64."""

import json
import struct
from base64 import b64encode
from collections.abc import Mapping, Set
from datetime import date
from decimal import Decimal
from pathlib import PurePath
from typing import Any
from uuid import UUID


def encode(request: Mapping[str, Any]) -> bytes:
    body = {name: value for name, value in request.items() if value is not None}
    # Under another `embedding_type` the service would misread our float32, so numbers stay numbers.
    if body.get("embedding_type", "float32") == "float32":
        for name in ("items", "history", "subqueries"):
            if isinstance(body.get(name), list | tuple):
                body[name] = [_with_packed_embedding(entry) for entry in body[name]]
    return json.dumps(body, separators=(",", ":"), default=_as_json).encode()


def _with_packed_embedding(entry: object) -> object:
    if isinstance(entry, Mapping) and "embedding" in entry:
        return {**entry, "embedding": _packed(entry["embedding"])}
    return entry


def _packed(embedding: Any) -> object:
    """Anything but a flat vector goes as it is, for the service to read or to refuse."""
    if hasattr(embedding, "astype") and getattr(embedding, "ndim", 0) == 1:
        values = embedding.__array__()
        if values.dtype.kind in "fiu":
            return values.astype("<f4").tobytes()
    numbers = embedding.tolist() if hasattr(embedding, "tolist") else embedding
    if not isinstance(numbers, list | tuple):
        return numbers
    try:
        return struct.pack(f"<{len(numbers)}f", *numbers)
    except (struct.error, OverflowError):
        return numbers


def _as_json(value: Any) -> object:
    """The values that databases and data frames give, and that `json` does not know."""
    if isinstance(value, bytes):
        return b64encode(value).decode()
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Set):
        return sorted(value, key=str)
    if isinstance(value, Decimal):
        return int(value) if value == value.to_integral_value() else float(value)
    if isinstance(value, UUID | date | PurePath):
        return str(value)
    raise TypeError(f"A {type(value).__name__} can't be sent as JSON; send a string or a number.")
