"""The component for LangChain. It needs the extra `langchain`."""

from collections.abc import Sequence
from numbers import Real

from langchain_core.callbacks import Callbacks
from langchain_core.documents import BaseDocumentCompressor, Document

from ._model import ComponentModel
from ._selector import Hit


class DiversifierCompressor(ComponentModel, BaseDocumentCompressor):
    """Keeps `k` of the documents that are relevant and varied, in the order to use them.

    A LangChain document has no score or embedding of its own, so they are read from its metadata:
    `relevance_score` or else `score`, and `embedding`.
    """

    def compress_documents(
        self, documents: Sequence[Document], query: str, callbacks: Callbacks | None = None
    ) -> list[Document]:
        return self._selector(_read).select(documents, query)

    async def acompress_documents(
        self, documents: Sequence[Document], query: str, callbacks: Callbacks | None = None
    ) -> list[Document]:
        return await self._selector(_read).aselect(documents, query)


def _read(document: Document) -> Hit:
    metadata = document.metadata
    score = metadata.get("relevance_score", metadata.get("score"))
    number = float(score) if isinstance(score, Real) else None
    return Hit(document.id, document.page_content, number, metadata.get("embedding"), metadata)
