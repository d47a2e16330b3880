"""A request's items, as the columns and positions that the library takes."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from solvers import Notice
from solvers.inputs.names import one_form

from ..errors import RequestError, fault_at, few, invalid, past_limit, show_id
from ..schemas.requests import Item, ItemsRequest
from ..settings import Limits
from .ignored_keys import ignored_keys
from .repeats import merge_repeats


class Candidates:
    def __init__(
        self, request: ItemsRequest, limits: Limits, also_read: Collection[str] = ()
    ) -> None:
        """`also_read` are the caller's own keys that the request makes use of."""
        self._items = request.items
        self._limits = limits
        self.keys = set[str]().union(*self._items)
        self.notices = ignored_keys(self.keys, {*Item.__annotations__, *also_read})
        self.ids = [item["id"] for item in self._items]
        # Where each item is in the request.
        self.places: Sequence[int] = range(len(self.ids))
        if len(set(self.ids)) < len(self.ids):
            self._merge_repeats(request, also_read)

    def __len__(self) -> int:
        return len(self._items)

    def error(self, index: int, field: str, message: str) -> RequestError:
        return invalid(fault_at(("items", self.places[index], field), message, self.ids[index]))

    def column(self, field: str) -> list[Any] | None:
        """None if no item has a value."""
        if field not in self.keys:
            return None
        column = [item.get(field) for item in self._items]
        return column if any(value is not None for value in column) else None

    def scores(self) -> list[float] | None:
        scores = self.column("score")
        if scores is not None and None in scores:
            message = "is missing, but other items have one; send a score for all or for none."
            raise self.error(scores.index(None), "score", message)
        return scores

    def groups(self) -> list[str | None]:
        groups = self.column("group")
        if groups is None:
            return [None] * len(self)
        return [None if group is None else str(group) for group in groups]

    def texts(self) -> list[str | None] | None:
        texts = self.column("text")
        check_text_size("items", texts or (), self._limits)
        return texts

    def topics(self, named: Iterable[str]) -> list[Any] | None:
        """`named` are the topics that the request has settings for."""
        topics = self.column("topics")
        distinct = set(named)
        for names in filter(None, topics or ()):
            distinct.update((names,) if isinstance(names, str) else names)
        if len(distinct) > (limit := self._limits.max_topics):
            found = f"There are {len(distinct):,} distinct topics"
            raise past_limit("topics", found, "max_topics", limit, "leave out the rare ones")
        return topics

    def pinned(self, ids: Sequence[str | int]) -> list[int]:
        found = self._positions(ids)
        for place, item_id in enumerate(ids):
            if item_id not in found:
                message = f"{show_id(item_id)} is not the id of an item; send that item too."
                raise invalid(fault_at(("pinned", place), message + self._type_hint(item_id)))
        return [found[item_id] for item_id in ids]

    def shown(self, ids: Sequence[str | int]) -> list[int]:
        """An index changes between pages, so an id that is no longer there is no error."""
        found = self._positions(ids)
        if unknown := [item_id for item_id in dict.fromkeys(ids) if item_id not in found]:
            message = f"These `shown` ids are not among the items and were ignored: {few(unknown)}."
            self.notices.append(Notice("unknown_shown", message + self._type_hint(unknown[0])))
        return list(dict.fromkeys(found.values()))

    def _positions(self, ids: Sequence[str | int]) -> dict[str | int, int]:
        """Of those that are an item's id, or else another Unicode form of one."""
        if not ids:
            return {}
        exact = {item_id: index for index, item_id in enumerate(self.ids)}
        by_form = {one_form(item_id): index for item_id, index in exact.items()}
        found = {item_id: exact.get(item_id, by_form.get(one_form(item_id))) for item_id in ids}
        return {item_id: index for item_id, index in found.items() if index is not None}

    def _merge_repeats(self, request: ItemsRequest, also_read: Collection[str]) -> None:
        merged = merge_repeats(request, also_read, self._limits)
        repeated = dict.fromkeys(i for place, i in enumerate(self.ids) if place not in merged)
        message = f"A repeated id counts once, with its best score. Ids: {few([*repeated])}."
        self.notices.append(Notice("repeated_ids", message))
        self.places, self._items = list(merged), list(merged.values())
        self.ids = [item["id"] for item in self._items]

    def _type_hint(self, item_id: str | int) -> str:
        if str(item_id) in map(str, self.ids):
            return " A string and an integer are different ids."
        return ""


def check_text_size(path: str, texts: Iterable[str | None], limits: Limits) -> None:
    if (total := sum(map(len, filter(None, texts)))) > (limit := limits.max_text_chars):
        found = f"The texts have {total:,} characters in all"
        raise past_limit(path, found, "max_text_chars", limit, "send titles and snippets")
