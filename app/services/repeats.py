"""An item that two retrievers both found."""

from collections.abc import Collection
from typing import Any, cast

import numpy as np

from solvers.inputs.coercion import as_names, is_missing
from solvers.inputs.names import one_form

from ..errors import fault_at, invalid
from ..schemas.requests import Item, ItemsRequest
from ..schemas.types import EmbeddingType
from ..settings import Limits
from .embedding_types import unpack

_CONTENT = ("embedding", "text", "topics", "group")
# Two stores may print one vector to different precisions. This is a share of its largest number.
_ROUNDING = 1e-3


def merge_repeats(
    request: ItemsRequest, also_read: Collection[str], limits: Limits
) -> dict[int, Item]:
    """One item for each id, by the position of its first copy, with the best of their scores.

    A copy may lack what another has. Of the caller's own keys, only `also_read` must agree.
    """
    better, kind = min if request.lower_score_is_better else max, request.embedding_type
    places: dict[str | int, int] = {}
    merged: dict[int, dict[str, Any]] = {}
    for place, item in enumerate(request.items):
        first = places.setdefault(item["id"], place)
        kept = merged.setdefault(first, {})
        for key, value in item.items():
            if _is_empty(kept.get(key)):
                kept[key] = value
            elif _is_empty(value):
                continue
            elif key == "score":
                kept[key] = better(kept[key], cast(float, value))
            elif key in (*_CONTENT, *also_read) and not _agree(key, kept[key], value, kind, limits):
                message = (
                    f"repeats the id of items[{first}], but with another {key[:40]!r}. If they "
                    "are parts of one document, give each its own id, and the document's as "
                    "`group`."
                )
                raise invalid(fault_at(("items", place, "id"), message, item["id"]))
    return cast(dict[int, Item], merged)


def _is_empty(value: Any) -> bool:
    return is_missing(value) or (hasattr(value, "__len__") and not len(value))


def _agree(key: str, first: Any, second: Any, kind: EmbeddingType, limits: Limits) -> bool:
    if key != "embedding":
        return _content(first) == _content(second)
    if max(len(first), len(second)) > 8 * limits.max_dimensions:
        # It is refused for its length later, and could take gigabytes to unpack.
        return len(first) == len(second)
    with np.errstate(all="ignore"):
        one, other = (
            (unpack(sent, kind) if isinstance(sent, bytes) else sent).astype(np.float64)
            for sent in (first, second)
        )
        leeway = _ROUNDING * abs(one[np.isfinite(one)]).max(initial=0)
        return len(one) == len(other) and np.allclose(one, other, 0, leeway, equal_nan=True)


def _content(value: Any) -> dict[object, object]:
    """One name is a list of one, and a list gives each name the strength 1."""
    names = value if isinstance(value, dict) else as_names(value)
    return {one_form(str(name)): value[name] if isinstance(value, dict) else 1 for name in names}
