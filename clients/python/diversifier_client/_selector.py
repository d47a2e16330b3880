"""What the frameworks' components share: documents in, the chosen documents out."""

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, TypeVar, cast

from ._call import OnError, logger
from .client import AsyncClient, Client
from .page import Page
from .request import Embedding

Document = TypeVar("Document")
AnyClient = TypeVar("AnyClient", Client, AsyncClient)

_SCORES = {"score", "scores"}
_logged_warnings: set[str] = set()


@dataclass(frozen=True)
class Hit:
    """What is read of a framework's document."""

    id: str | None
    text: str | None
    score: float | None
    embedding: Embedding | None
    metadata: Mapping[str, Any]


@dataclass(frozen=True)
class Selector(Generic[Document]):
    """`metadata_keys` maps a field of an item, such as `topics`, to the key that holds it."""

    read: Callable[[Document], Hit]
    url: str
    api_key: str | None
    timeout: float | None
    on_error: OnError
    metadata_keys: Mapping[str, str]
    fields: Mapping[str, Any]

    def select(self, documents: Sequence[Document], query: str | None) -> list[Document]:
        if not documents:
            return []
        page = self._client(Client).select(**self._request(documents, query))
        return _chosen(documents, page)

    async def aselect(self, documents: Sequence[Document], query: str | None) -> list[Document]:
        if not documents:
            return []
        page = await self._client(AsyncClient).select(**self._request(documents, query))
        return _chosen(documents, page)

    def _client(self, kind: type[AnyClient]) -> AnyClient:
        settings = (self.url, self.api_key, self.timeout, self.on_error)
        client: AnyClient = _shared_client(os.getpid(), cast(Hashable, kind), *settings)
        return client

    def _request(self, documents: Sequence[Document], query: str | None) -> dict[str, Any]:
        rules = [self._on_metadata(rule) for rule in self.fields.get("rules") or ()]
        paths = {str(rule.get("field")) for rule in rules} - self.metadata_keys.keys()
        # Earlier turns may be given as documents, or as the service's items.
        history = self.fields.get("history") or ()
        earlier = [self.read(one) for one in history if not isinstance(one, Mapping)]
        items = self._items([*earlier, *map(self.read, documents)], paths)
        earlier_items, items = iter(items[: len(earlier)]), items[len(earlier) :]
        if any(item["score"] is None for item in items):
            # The service takes a score for all items or for none.
            items = [item | {"score": None} for item in items]
        history = [
            {**one, **_named_metadata(one, paths)}
            if isinstance(one, Mapping)
            else next(earlier_items)
            for one in history
        ]
        return {
            "query": query or None,
            **self.fields,
            "rules": rules or None,
            "history": history or None,
            "items": items,
        }

    def _on_metadata(self, rule: Mapping[str, Any]) -> Mapping[str, Any]:
        """Under a prefix, metadata named `id` or `text` can't be taken for the item's own."""
        field = rule.get("field")
        if not isinstance(field, str) or field in self.metadata_keys:
            return rule
        path = field.removeprefix("metadata.").removeprefix("meta.")
        return {**rule, "field": f"metadata.{path}"}

    def _items(self, hits: Sequence[Hit], paths: set[str]) -> list[dict[str, Any]]:
        items: list[dict[str, Any]] = []
        first_with_id: dict[str | None, int] = {}
        for position, hit in enumerate(hits):
            first = first_with_id.setdefault(hit.id, position)
            item = self._item(hit, paths)
            if hit.id is None or hits[first].text != hit.text:
                # Chunks may have no id, or their parent's.
                item["id"] = f"unnamed-{position}"
            elif first < position:
                # Two retrievers' copies of one document may disagree, which the service refuses.
                item = items[first] | {name: item.get(name) for name in item.keys() & _SCORES}
            items.append(item)
        return items

    def _item(self, hit: Hit, paths: set[str]) -> dict[str, Any]:
        item = {"id": hit.id, "text": hit.text, "score": hit.score, "embedding": hit.embedding}
        if self.fields.get("max_per_group") is not None or self.fields.get("group_limits"):
            item["group"] = hit.metadata.get("group")
        item |= {field: hit.metadata.get(key) for field, key in self.metadata_keys.items()}
        return item | _named_metadata(hit.metadata, paths)


def _named_metadata(metadata: Mapping[str, Any], paths: set[str]) -> dict[str, Any]:
    """Only what rules name is sent, since the rest may be large, private or not JSON."""
    named: dict[str, Any] = {}
    for path in paths:
        key = path.removeprefix("metadata.")
        root = key.partition(".")[0]
        if key in metadata:
            named[path] = metadata[key]
        elif root in metadata:
            named.setdefault("metadata", {})[root] = metadata[root]
    return named


@lru_cache(maxsize=64)
def _shared_client(pid: int, kind: Any, *settings: Any) -> Any:
    """Components hold no connections, so they are cheap to make, copy and pickle.

    With `pid` in the key, a forked worker does not use its parent's sockets.
    """
    return kind(*settings)


def _chosen(documents: Sequence[Document], page: Page) -> list[Document]:
    """A pipeline has no place for the service's warnings, so the first of each kind is logged."""
    for warning in page.warnings:
        if not page.passthrough and warning["code"] not in _logged_warnings:
            _logged_warnings.add(warning["code"])
            logger.warning("search-diversifier warns (%s): %s", warning["code"], warning["message"])
    return [documents[index] for index in page.indices]
