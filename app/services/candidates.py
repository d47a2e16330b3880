"""A request's items, as the columns and positions that the library takes."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

from solvers import Notice
from solvers.inputs.named_scores import MOST_NAMES
from solvers.inputs.names import one_form

from ..errors import Fault, RequestError, fault_at, few, invalid, past_limit, show_id
from ..schemas.requests import Item, ItemsRequest
from ..settings import Limits
from .ignored_keys import ignored_keys
from .repeats import fill_gaps, merge_repeats

ItemId = str | int


class Candidates:
    """One entry for each id: those of `items`, and then the others of `history`."""

    def __init__(
        self, request: ItemsRequest, limits: Limits, rule_fields: Collection[str] = ()
    ) -> None:
        self._items: list[Mapping[str, Any]] = list(request.items)
        self._limits = limits
        self._sent = len(request.items)
        self.ids = [item["id"] for item in self._items]
        # Where each is in the request. `history` is numbered on from the end of `items`.
        self.places: Sequence[int] = range(self._sent)
        self.notices: list[Notice] = []
        if len(set(self.ids)) < len(self.ids):
            self._merge_repeats(request, rule_fields)
        self._history = self._add_history(request.history) if request.history else []

        self.keys = set[str]().union(*self._items)
        # A field may be a dotted path, and any start of it a key.
        self.rule_keys = {
            field[:end]
            for field in rule_fields
            for end, mark in enumerate(f"{field}.")
            if mark == "." and field[:end] in self.keys
        }
        self.notices[:0] = ignored_keys(self.keys, {*Item.__annotations__, *self.rule_keys})

    def __len__(self) -> int:
        return len(self._items)

    def path(self, index: int, field: str) -> tuple[str, int, str]:
        place = self.places[index]
        if place < self._sent:
            return "items", place, field
        return "history", place - self._sent, field

    def error(self, index: int, field: str, message: str) -> RequestError:
        return invalid(fault_at(self.path(index, field), message, self.ids[index]))

    def column(self, field: str) -> list[Any] | None:
        """None if no item has a value."""
        if field not in self.keys:
            return None
        column = [item.get(field) for item in self._items]
        return column if any(value is not None for value in column) else None

    def named_scores(self) -> dict[str, list[float | None]] | None:
        if (column := self.column("scores")) is None:
            return None
        rows = [scores or {} for scores in column]
        if len(names := dict.fromkeys(chain.from_iterable(rows))) > MOST_NAMES:
            message = f"their `scores` have {len(names):,} names; send at most {MOST_NAMES}."
            raise invalid(Fault("items", message), reason="past_limit")
        return {name: [scores.get(name) for scores in rows] for name in names}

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

    def indices_of(self, field: str, ids: Sequence[ItemId]) -> list[int]:
        """Of the ids that `field` lists, each of which must be an item's."""
        found = self._find(ids)
        for place, item_id in enumerate(ids):
            if item_id not in found:
                message = f"{show_id(item_id)} is not the id of an item; send that item too."
                raise invalid(fault_at((field, place), message + self._type_hint(item_id)))
        return [found[item_id] for item_id in ids]

    def shown(self, ids: Sequence[ItemId]) -> list[int]:
        """`history`, then `ids`. An index changes between pages, so an unknown id is no error."""
        found = self._find(ids)
        if unknown := [item_id for item_id in dict.fromkeys(ids) if item_id not in found]:
            message = (
                f"These `shown` ids are not among the items and were ignored: {few(unknown)}. "
                "To have them count, send the items as `history`."
            )
            self.notices.append(Notice("unknown_shown", message + self._type_hint(unknown[0])))
        return list(dict.fromkeys([*self._history, *found.values()]))

    def _find(self, ids: Sequence[ItemId]) -> dict[ItemId, int]:
        """The index of each that is an item's id, or else another Unicode form of one."""
        if not ids:
            return {}
        exact = {item_id: index for index, item_id in enumerate(self.ids)}
        by_form = {one_form(item_id): index for item_id, index in exact.items()}
        found = {item_id: exact.get(item_id, by_form.get(one_form(item_id))) for item_id in ids}
        return {item_id: index for item_id, index in found.items() if index is not None}

    def _merge_repeats(self, request: ItemsRequest, rule_fields: Collection[str]) -> None:
        merged = merge_repeats(request, rule_fields, self._limits)
        # A copy for each retriever, with its named score, is how hybrid hits are meant to come.
        repeated = {
            item["id"]: None
            for place, item in enumerate(request.items)
            if place not in merged and not item.get("scores")
        }
        if repeated:
            message = f"A repeated id counts once, with its best score. Ids: {few([*repeated])}."
            self.notices.append(Notice("repeated_ids", message))
        self.places, self._items = list(merged), list(merged.values())
        self.ids = [item["id"] for item in self._items]

    def _add_history(self, history: Sequence[Item]) -> list[int]:
        """The index of each. Their scores were for another query, so those are left out."""
        indices, places = self._find([item["id"] for item in history]), list(self.places)
        for place, item in enumerate(history, start=self._sent):
            fields = {key: value for key, value in item.items() if key not in ("score", "scores")}
            index = indices.setdefault(item["id"], len(self._items))
            if index < len(self._items):
                self._items[index] = fill_gaps(self._items[index], fields)
            else:
                self._items.append(fields)
                self.ids.append(item["id"])
                places.append(place)
        self.places = places
        return [indices[item["id"]] for item in history]

    def _type_hint(self, item_id: ItemId) -> str:
        if str(item_id) in map(str, self.ids):
            return " A string and an integer are different ids."
        return ""


def check_text_size(path: str, texts: Iterable[str | None], limits: Limits) -> None:
    if (total := sum(map(len, filter(None, texts)))) > (limit := limits.max_text_chars):
        found = f"The texts have {total:,} characters in all"
        raise past_limit(path, found, "max_text_chars", limit, "send titles and snippets")
