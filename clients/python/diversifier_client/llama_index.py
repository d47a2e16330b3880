"""The component for LlamaIndex. It needs the extra `llama-index`."""

from llama_index.core.postprocessor.types import BaseNodePostprocessor
from llama_index.core.schema import NodeWithScore, QueryBundle

from ._model import ComponentModel
from ._selector import Hit


class DiversifierPostprocessor(ComponentModel, BaseNodePostprocessor):
    """Keeps `k` of the nodes that are relevant and varied, in the order to use them.

    Beside a node's metadata, a rule may name `ref_doc_id`, the document that it was cut from.
    """

    @classmethod
    def class_name(cls) -> str:
        return "DiversifierPostprocessor"

    def _postprocess_nodes(
        self, nodes: list[NodeWithScore], query_bundle: QueryBundle | None = None
    ) -> list[NodeWithScore]:
        query = query_bundle.query_str if query_bundle else None
        return self._selector(_read).select(nodes, query)

    async def _apostprocess_nodes(
        self, nodes: list[NodeWithScore], query_bundle: QueryBundle | None = None
    ) -> list[NodeWithScore]:
        query = query_bundle.query_str if query_bundle else None
        return await self._selector(_read).aselect(nodes, query)


def _read(scored: NodeWithScore) -> Hit:
    node = scored.node
    metadata = {"ref_doc_id": node.ref_doc_id, **node.metadata}
    return Hit(node.node_id, node.get_content(), scored.score, node.embedding, metadata)
