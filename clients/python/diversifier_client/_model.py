"""The settings of the LangChain and LlamaIndex components, which are both pydantic models."""

from collections.abc import Callable, Mapping
from typing import Any, Unpack

from pydantic import BaseModel, Field, SecretStr

from ._call import OnError
from ._selector import Document, Hit, Selector
from .client import DEFAULT_TIMEOUT, check_settings
from .request import SelectFields


class ComponentModel(BaseModel):
    url: str
    api_key: SecretStr | None = Field(None, exclude=True)
    timeout: float | None
    on_error: OnError
    metadata_keys: dict[str, str]
    fields: dict[str, Any]

    def __init__(
        self,
        url: str,
        *,
        api_key: str | SecretStr | None = None,
        timeout: float | None = DEFAULT_TIMEOUT,
        on_error: OnError = "passthrough",
        metadata_keys: Mapping[str, str] | None = None,
        fields: SelectFields | None = None,
        **keywords: Unpack[SelectFields],
    ) -> None:
        """
        Args:
            url, api_key, timeout, on_error: As for `Client`.
            metadata_keys: For a field of an item, such as `topics`, the key of the metadata that
                holds it.
            fields: The fields of a select request, as a saved component has them.
            keywords: The fields of a select request. Rules name the metadata.
        """
        check_settings(url, timeout, on_error)
        request: dict[str, Any] = {**(fields or {}), **keywords}
        # The framework's own settings, such as LlamaIndex's `callback_manager`.
        own = {name: request.pop(name) for name in request.keys() & type(self).model_fields}
        super().__init__(
            url=url,
            api_key=api_key,
            timeout=timeout,
            on_error=on_error,
            metadata_keys=metadata_keys or {},
            fields=request,
            **own,
        )

    def _selector(self, read: Callable[[Document], Hit]) -> Selector[Document]:
        key = self.api_key.get_secret_value() if self.api_key else None
        return Selector(
            read, self.url, key, self.timeout, self.on_error, self.metadata_keys, self.fields
        )
