"""Single values: numbers, flags, names and texts."""

import re
from typing import Any

import numpy as np

# From here on, a float stands for more than one integer.
EXACT_FLOATS = 2**53

_INTEGER = re.compile(r"[-+]?[0-9]{1,20}")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
# PostgreSQL prints t and f.
_FLAGS = {"true": True, "t": True, "1": True, "false": False, "f": False, "0": False}


def as_number(sent: Any) -> Any:
    """`"0.5"` and `[0.5]` are 0.5. A quoted integer keeps all its digits."""
    value = _alone(sent)
    if isinstance(value, str):
        if _INTEGER.fullmatch(text := value.strip()):
            return int(text)
        if _DECIMAL.fullmatch(text):
            return float(text)
    return value


def as_flag(sent: Any) -> Any:
    """`"true"`, `"T"` and 1 are true."""
    if isinstance(sent, str | int | np.generic):
        return _FLAGS.get(str(sent).strip().lower(), sent)
    return sent


def as_id(sent: Any) -> Any:
    """`7.0` and `[7]` are 7, unless the float is too large to have kept its digits."""
    value = _alone(sent)
    is_whole = isinstance(value, float | np.floating) and value.is_integer()
    return int(value) if is_whole and abs(float(value)) < EXACT_FLOATS else value


def as_name(sent: Any) -> Any:
    """A group, a topic or any such value, read as an id is. None if it is missing or empty."""
    value = as_id(sent)
    return None if is_missing(value) or (isinstance(value, str | list) and not value) else value


def as_names(sent: Any) -> list[Any]:
    """One name or several, without those that are missing or empty."""
    is_several = hasattr(sent, "__iter__") and not isinstance(sent, str)
    return [name for name in map(as_name, sent if is_several else [sent]) if name is not None]


def as_text(sent: Any) -> Any:
    """A multivalued field's texts are one text."""
    if isinstance(sent, list | tuple | np.ndarray):
        parts = [part for part in sent if not is_missing(part)]
        return " ".join(parts) if all(isinstance(part, str) for part in parts) else sent
    return None if is_missing(sent) else sent


def is_missing(sent: Any) -> bool:
    """A data frame marks a missing value as NaN, or with pandas' own NA."""
    is_nan = isinstance(sent, float | np.floating) and bool(np.isnan(sent))
    return sent is None or is_nan or type(sent).__name__ == "NAType"


def _alone(sent: Any) -> Any:
    is_list = isinstance(sent, list) or (isinstance(sent, np.ndarray) and sent.ndim == 1)
    return sent[0] if is_list and len(sent) == 1 else sent
