"""The component for Haystack. It needs the extra `haystack`."""

from collections.abc import Mapping
from typing import Any, Self, Unpack

from haystack import Document, component, default_from_dict, default_to_dict
from haystack.utils import Secret

from ._call import OnError
from ._selector import Hit, Selector
from .client import DEFAULT_TIMEOUT, check_settings
from .request import SelectFields


@component
class DiversifierRanker:
    """Keeps `k` of the documents that are relevant and varied, in the order to use them."""

    def __init__(
        self,
        url: str,
        *,
        api_key: Secret | str | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        on_error: OnError = "passthrough",
        metadata_keys: Mapping[str, str] | None = None,
        **fields: Unpack[SelectFields],
    ) -> None:
        """
        Args:
            url, api_key, timeout, on_error: As for `Client`. To save the pipeline, give the key
                as `Secret.from_env_var`.
            metadata_keys: For a field of an item, such as `topics`, its key in `meta`.
            fields: The fields of a select request. Rules name the keys of `meta`.
        """
        check_settings(url, timeout, on_error)
        self.url = url
        if isinstance(api_key, str):
            api_key = Secret.from_token(api_key) if api_key else None
        self.api_key = api_key
        self.timeout = timeout
        self.on_error: OnError = on_error
        self.metadata_keys = dict(metadata_keys or {})
        self.fields = fields

    @component.output_types(documents=list[Document])
    def run(
        self,
        documents: list[Document],
        query: str | None = None,
        top_k: int | None = None,
        fields: dict[str, Any] | None = None,
    ) -> dict[str, list[Document]]:
        """`top_k`, which is `k`, and `fields` override the component's own for this run."""
        return {"documents": self._selector(top_k, fields).select(documents, query)}

    @component.output_types(documents=list[Document])
    async def run_async(
        self,
        documents: list[Document],
        query: str | None = None,
        top_k: int | None = None,
        fields: dict[str, Any] | None = None,
    ) -> dict[str, list[Document]]:
        return {"documents": await self._selector(top_k, fields).aselect(documents, query)}

    def to_dict(self) -> dict[str, Any]:
        return default_to_dict(
            self,
            url=self.url,
            api_key=self.api_key,
            timeout=self.timeout,
            on_error=self.on_error,
            metadata_keys=self.metadata_keys,
            **self.fields,
        )

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return default_from_dict(cls, data)

    def _selector(self, top_k: int | None, fields: dict[str, Any] | None) -> Selector[Document]:
        request = {**self.fields, **(fields or {}), **({} if top_k is None else {"k": top_k})}
        key = self.api_key.resolve_value() if self.api_key else None
        return Selector(
            _read, self.url, key, self.timeout, self.on_error, self.metadata_keys, request
        )


def _read(document: Document) -> Hit:
    return Hit(document.id, document.content, document.score, document.embedding, document.meta)
