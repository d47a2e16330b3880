"""A request's items, as the columns and positions that the library takes."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from app.errors import RequestError, invalid, past_limit
from app.reading.vectors import Vector
from app.schemas.faults import fault_at, show_id
from app.schemas.request import Item
from app.settings import Limits
from solvers import Notice

_FIELDS = frozenset(Item.__annotations__)
# What other systems call our fields.
_MEANT = {
    alias: field
    for field, aliases in {
        "score": "_score relevance relevance_score similarity distance",
        "embedding": "vector _vector vectors values embeddings",
        "text": "title snippet content page_content body",
        "topics": "topic tags category categories",
    }.items()
    for alias in aliases.split()
}
_MOST_NAMED = 10


class Candidates:
    def __init__(self, items: list[Item], limits: Limits) -> None:
        self._items = items
        self._limits = limits
        self._keys = set[str]().union(*items)
        self.ids = [item["id"] for item in items]
        self._positions = {item_id: index for index, item_id in enumerate(self.ids)}
        if len(self._positions) < len(items):
            raise self._repeated_id()
        self.notices = self._ignored_keys()

    def __len__(self) -> int:
        return len(self._items)

    def error(self, index: int, field: str, message: str) -> RequestError:
        return invalid(fault_at(("items", index, field), message, self.ids[index]))

    def scores(self) -> list[float] | None:
        scores = self._column("score")
        if scores is not None and None in scores:
            message = "is missing, but other items have one; send a score for all or for none."
            raise self.error(scores.index(None), "score", message)
        return scores

    def groups(self) -> list[str | None]:
        groups = self._column("group")
        if groups is None:
            return [None] * len(self)
        return [None if group is None else str(group) for group in groups]

    def texts(self) -> list[str | None] | None:
        texts = self._column("text")
        check_text_size("items", texts or (), self._limits)
        return texts

    def topics(self, named: Iterable[str]) -> list[list[str] | str | None] | None:
        """`named` are the topics that the request has settings for."""
        topics = self._column("topics")
        distinct = set(named)
        for names in filter(None, topics or ()):
            distinct.update((names,) if isinstance(names, str) else names)
        if len(distinct) > (limit := self._limits.max_topics):
            found = f"There are {len(distinct):,} distinct topics"
            raise past_limit("topics", found, "max_topics", limit, "leave out the rare ones")
        return topics

    def embeddings(self) -> Vector | None:
        """One row for each item; a row of zeros where it has no embedding."""
        rows = self._column("embedding") or []
        sizes = [0 if row is None else len(row) for row in rows]
        if not any(sizes):
            return None
        dimensions = self._check_dimensions(sizes)
        if 0 in sizes:
            zeros = np.zeros(dimensions)
            rows = [row if size else zeros for row, size in zip(rows, sizes, strict=True)]
        # Unlike np.stack, this keeps the GIL between small rows; a block at a time bounds that.
        matrix = np.empty((len(rows), dimensions))
        for start in range(0, len(rows), 128):
            matrix[start : start + 128] = rows[start : start + 128]
        return matrix

    def pinned(self, ids: Sequence[str | int]) -> list[int]:
        for place, item_id in enumerate(ids):
            if item_id not in self._positions:
                message = f"{show_id(item_id)} is not the id of an item; send that item too."
                raise invalid(fault_at(("pinned", place), message + self._type_hint(item_id)))
        return [self._positions[item_id] for item_id in ids]

    def shown(self, ids: Sequence[str | int]) -> list[int]:
        """An index changes between pages, so an id that is no longer there is no error."""
        distinct = dict.fromkeys(ids)
        if unknown := [item_id for item_id in distinct if item_id not in self._positions]:
            message = f"These `shown` ids are not among the items and were ignored: {few(unknown)}."
            self.notices.append(Notice("unknown_shown", message + self._type_hint(unknown[0])))
        return [self._positions[item_id] for item_id in distinct if item_id in self._positions]

    def _column(self, field: str) -> list[Any] | None:
        """None if no item has a value."""
        if field not in self._keys:
            return None
        column = [item.get(field) for item in self._items]
        return column if any(value is not None for value in column) else None

    def _check_dimensions(self, sizes: list[int]) -> int:
        limits, longest = self._limits, max(sizes)
        if longest > limits.max_dimensions:
            path, found = f"items[{sizes.index(longest)}].embedding", f"has {longest:,} numbers"
            cure = "send shorter embeddings"
            raise past_limit(path, found, "max_dimensions", limits.max_dimensions, cure)
        if len(set(sizes) - {0}) > 1:
            usual = Counter(filter(None, sizes)).most_common(1)[0][0]
            odd = next(index for index, size in enumerate(sizes) if size not in (0, usual))
            message = f"has {sizes[odd]} numbers, but others have {usual}; use one model for all."
            raise self.error(odd, "embedding", message)
        if len(sizes) * longest > limits.max_numbers:
            found = f"{len(sizes):,} items of {longest:,} dimensions are {len(sizes) * longest:,}"
            cure = "send fewer items or shorter embeddings"
            raise past_limit("items", f"{found} numbers", "max_numbers", limits.max_numbers, cure)
        return longest

    def _repeated_id(self) -> RequestError:
        first: dict[str | int, int] = {}
        again = next(i for i, id_ in enumerate(self.ids) if first.setdefault(id_, i) != i)
        message = f"repeats the id of items[{first[self.ids[again]]}]; send each item once."
        return self.error(again, "id", message)

    def _ignored_keys(self) -> list[Notice]:
        ignored = self._keys - _FIELDS
        if not ignored:
            return []
        aliases = sorted(ignored & _MEANT.keys())
        names = few([*aliases, *sorted(ignored - _MEANT.keys())])
        cures = "".join(
            f" To use {alias!r}, send it as {_MEANT[alias]!r}."
            for alias in aliases
            if _MEANT[alias] not in self._keys
        )
        return [Notice("ignored_keys", f"These keys of items were ignored: {names}.{cures}")]

    def _type_hint(self, item_id: str | int) -> str:
        if str(item_id) in map(str, self.ids):
            return " A string and an integer are different ids."
        return ""


def check_text_size(path: str, texts: Iterable[str | None], limits: Limits) -> None:
    if (total := sum(map(len, filter(None, texts)))) > (limit := limits.max_text_chars):
        found = f"The texts have {total:,} characters in all"
        raise past_limit(path, found, "max_text_chars", limit, "send titles and snippets")


def few(names: Sequence[str | int]) -> str:
    """The first few of a caller's ids or keys, for a message."""
    listed = ", ".join(map(show_id, islice(names, _MOST_NAMED)))
    return listed if len(names) <= _MOST_NAMED else f"{listed} and {len(names) - _MOST_NAMED} more"
