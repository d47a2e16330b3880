"""The rerank protocol's request and answer. Cohere's versions differ only in optional fields."""

from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from solvers.inputs.coercion import as_flag, as_text

from .base import SolveRequest
from .subqueries import Subqueries
from .types import Breadth, Count, Flag, Name, Share, Text, as_integer, complaint


def _as_document(sent: Any) -> Any:
    """A list of content parts becomes vLLM's object for them."""
    text = as_text(sent)
    if isinstance(text, list) and all(isinstance(part, dict | str) for part in text):
        return {"content": text}
    if not isinstance(text, str | dict | None):
        raise complaint("must be a string, a JSON object or a list of content parts.")
    return "" if text is None else text


_Object = dict[str, Any]
Document = Annotated[
    str | _Object,
    BeforeValidator(_as_document, json_schema_input_type=str | _Object | list[_Object]),
]
# The scorer validates these.
_Length = Annotated[int, BeforeValidator(as_integer)]
_Truncate = Annotated[bool | Name | None, BeforeValidator(as_flag)]


class RerankRequest(SolveRequest):
    """Documents, best first. Null means absent, and any other field is ignored."""

    model_config = ConfigDict(extra="ignore")
    candidate_fields: ClassVar = ("documents",)

    query: Text = Field(
        None, description="A document's match with it is evidence of relevance. A scorer needs it."
    )
    documents: list[Document] = Field(
        fail_fast=True,
        description="Strings, objects or content parts: best first, unless there is a scorer.",
    )
    top_n: Count | None = Field(
        None,
        description="How many to choose. If absent, 0, or no fewer than were sent, all come back, "
        "each part of the order varied from what is before it.",
    )
    top_k: Count | None = Field(None, description="Voyage's name for `top_n`, which overrides it.")
    rank_fields: Annotated[list[Name], Field(fail_fast=True, max_length=100)] | None = Field(
        None, description="The keys that hold an object's text; by default, `text` or `content`."
    )
    return_documents: Flag | None = Field(None, description="Whether results repeat documents.")
    model: Name | None = Field(
        None,
        description="A name such as `diversity-0.7`, `diversity-0.7-breadth-1` or `profile-shop` "
        "sets those fields, for clients that cannot add one. Any other name means the default.",
    )
    diversity: Share | None = Field(
        None, description="As in select: 0 keeps the order sent. It overrides `model`."
    )
    breadth: Breadth | None = Field(
        None, description="As in select: how many readings the query has. It overrides `model`."
    )
    profile: Name | None = Field(None, description="As in select. It overrides `model`.")
    subqueries: Subqueries = None
    max_tokens_per_doc: _Length | None = Field(None, description="Passed on to the scorer.")
    truncate_prompt_tokens: _Length | None = Field(None, description="Passed on to the scorer.")
    truncate: _Truncate = Field(None, description="Passed on to the scorer.")

    @property
    def item_count(self) -> int:
        return len(self.documents)


class TextsRequest(RerankRequest):
    """As text-embeddings-inference takes it. The answer is a bare list of `TextRank`."""

    candidate_fields: ClassVar = ("texts",)

    documents: list[Document] = Field(
        alias="texts", fail_fast=True, description="In the order that the engine ranked them."
    )
    return_documents: Flag | None = Field(
        None, alias="return_text", description="Whether the answer repeats the texts."
    )


class TextRank(BaseModel):
    """One returned text."""

    index: int = Field(description="Its position in the request's `texts`, from 0.")
    score: float = Field(description="As `relevance_score` is.")
    text: str | None = Field(None, description="With `return_text`.")


class RerankResult(BaseModel):
    """One returned document."""

    index: int = Field(description="Its position in the request's `documents`, from 0.")
    relevance_score: float = Field(
        description="Falls strictly, so sorting by it keeps this order. With a scorer, its scores "
        "from the highest down; otherwise 1 / position, which says nothing of the match."
    )
    document: dict[str, Any] | None = Field(
        None, description="With `return_documents`: the object as sent, or a string as `text`."
    )


class RerankMeta(BaseModel):
    """What Cohere's clients expect beside the results."""

    billed_units: dict[str, int] = Field(description="`search_units` is always 0.")
    warnings: list[str] = Field(description="The messages of select's warnings.")


class RerankDatum(BaseModel):
    """One returned document, as Voyage has it."""

    index: int = Field(description="As in `results`.")
    relevance_score: float = Field(description="As in `results`.")
    document: str | None = Field(None, description="With `return_documents`: its text.")


class RerankAnswer(BaseModel):
    """The documents, in display order."""

    id: str = Field(description="Unique to this answer.")
    results: list[RerankResult] = Field(description="In display order.")
    meta: RerankMeta = Field(description="Warnings, if there are any.")
    data: list[RerankDatum] = Field(description="The results again, where Voyage's clients look.")
    usage: dict[str, int] = Field(description="`total_tokens` is always 0.")


class RerankerInfo(BaseModel):
    """What text-embeddings-inference says of a reranker. Some clients ask before they call."""

    model_id: str = Field(default="search-diversifier", description="The service's name.")
    served_model_name: str = Field(default="search-diversifier", description="The same.")
    model_dtype: str = Field(default="float32", description="Of the embeddings, by default.")
    model_type: dict[str, Any] = Field(
        default={"reranker": {"id2label": {"0": "LABEL_0"}, "label2id": {"LABEL_0": 0}}},
        description="Its one key is `reranker`.",
    )
    max_concurrent_requests: int = Field(description="`max_queue`.")
    max_input_length: int = Field(description="`max_text_chars`, since no tokens are counted.")
    max_batch_tokens: int = Field(description="The same.")
    max_client_batch_size: int = Field(description="`max_items`.")
    auto_truncate: bool = Field(default=False, description="Texts are read whole.")
    tokenization_workers: int = Field(default=1, description="Always 1.")
    version: str = Field(description="The version of search-diversifier.")
