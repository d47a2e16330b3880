"""Merges the copies of an item that several retrievers or sub-queries found."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from solvers.constraints.rules.fields import value_at
from solvers.inputs.coercion import as_names, is_missing
from solvers.inputs.names import one_form
from solvers.text.markup import without_markup

from ..errors import Fault, fault_at, invalid
from ..schemas.requests import ItemsRequest
from ..schemas.types import EmbeddingType
from ..settings import Limits
from .embedding_types import unpack

# Two stores may print one vector to different precisions. This is a share of its largest number.
_ROUNDING = 1e-3
# Removing markup is slow, so the texts that differ have limits of their own.
_MAX_CHARS, _MAX_TAGS = 4_000_000, 100_000

Fields = Mapping[str, Any]


def merge_repeats(
    request: ItemsRequest, rule_fields: Collection[str], limits: Limits
) -> dict[int, Fields]:
    """One item for each id, by the position of its first copy."""
    places: dict[str | int, list[int]] = {}
    for place, item in enumerate(request.items):
        places.setdefault(item["id"], []).append(place)
    merger = _Merger(request, rule_fields, limits)
    return {
        copies[0]: merger.merge(copies) if len(copies) > 1 else request.items[copies[0]]
        for copies in places.values()
    }


def fill_gaps(item: Fields, other: Fields) -> Fields:
    return {**item, **{key: value for key, value in other.items() if _is_empty(item.get(key))}}


class _Merger:
    def __init__(self, request: ItemsRequest, rule_fields: Collection[str], limits: Limits) -> None:
        self._items: Sequence[Fields] = request.items
        self._better = min if request.lower_score_is_better else max
        self._embedding_type = request.embedding_type
        self._longest_embedding = 8 * limits.max_dimensions
        self._plain_texts: dict[str, object] = {}
        self._chars = self._tags = 0
        # Of the caller's own keys, only those that a rule reads must agree.
        agreed = dict.fromkeys(["embedding", "text", "group", *rule_fields])
        self._must_agree = [field for field in agreed if field not in ("score", "topics")]

    def merge(self, places: Sequence[int]) -> Fields:
        """A copy may lack what another has."""
        copies = [self._items[place] for place in places]
        merged = {key: value for copy in reversed(copies) for key, value in copy.items()}
        for field in self._must_agree:
            if (value := self._agreed_value(field, places)) is not None:
                merged[field] = value
        if scores := [copy["score"] for copy in copies if copy.get("score") is not None]:
            merged["score"] = self._better(scores)
        if named := [copy["scores"] for copy in copies if copy.get("scores")]:
            merged["scores"] = _greatest(named)
        if topics := [copy["topics"] for copy in copies if copy.get("topics")]:
            strengths = _greatest([_strengths(each) for each in topics])
            merged["topics"] = strengths if dict in map(type, topics) else list(strengths)
        return merged

    def _agreed_value(self, field: str, places: Sequence[int]) -> Any:
        first, kept = 0, None
        for place in places:
            if _is_empty(value := value_at(self._items[place], field)):
                continue
            if kept is None:
                first, kept = place, value
            elif not self._agree(field, kept, value):
                message = (
                    f"repeats the id of items[{first}], but with another {field[:40]!r}. If they "
                    "are parts of one document, give each its own id, and the document's as "
                    "`group`."
                )
                raise invalid(fault_at(("items", place, "id"), message, self._items[place]["id"]))
        return kept

    def _agree(self, field: str, first: Any, second: Any) -> bool:
        if field == "embedding":
            # A longer one is refused later, and could take gigabytes to unpack.
            if max(len(first), len(second)) > self._longest_embedding:
                return len(first) == len(second)
            is_same = type(first) is type(second) and bytes(first) == bytes(second)
            return is_same or _are_close(first, second, self._embedding_type)
        if first == second:
            return True
        if field == "text":
            return self._plain(first) == self._plain(second)
        are_lists = isinstance(first, list) and isinstance(second, list)
        if are_lists and set(map(str, first)) == set(map(str, second)):
            return True
        return _names(first) == _names(second)

    def _plain(self, text: str) -> object:
        if text not in self._plain_texts:
            self._chars += len(text)
            self._tags += text.count("<") + text.count("&")
            if self._chars > _MAX_CHARS or self._tags > _MAX_TAGS:
                message = (
                    f"the texts that differ between copies of an id have over {_MAX_CHARS:,} "
                    f"characters or {_MAX_TAGS:,} tags; send each text on one copy only."
                )
                raise invalid(Fault("items", message), reason="past_limit")
            self._plain_texts[text] = one_form("".join(without_markup(text).split()))
        return self._plain_texts[text]


def _is_empty(value: Any) -> bool:
    return is_missing(value) or (hasattr(value, "__len__") and not len(value))


def _strengths(topics: str | list[str] | dict[str, float]) -> dict[str, float]:
    return topics if isinstance(topics, dict) else dict.fromkeys(as_names(topics), 1.0)


def _greatest(mappings: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    greatest: dict[str, float] = {}
    for mapping in mappings:
        for name, value in mapping.items():
            if not is_missing(value):
                greatest[name] = max(value, greatest.get(name, value))
    return greatest


def _are_close(first: Any, second: Any, kind: EmbeddingType) -> bool:
    with np.errstate(all="ignore"):
        one, other = (
            (unpack(sent, kind) if isinstance(sent, bytes) else sent).astype(np.float64)
            for sent in (first, second)
        )
        leeway = _ROUNDING * abs(one[np.isfinite(one)]).max(initial=0)
        return len(one) == len(other) and np.allclose(one, other, 0, leeway, equal_nan=True)


def _names(value: Any) -> set[object]:
    """One name is a list of one, and 5 is "5"."""
    return {one_form(str(name)) for name in as_names(value)}
