"""The protocol's request and answer. Versions 1 and 2 differ only in fields that are optional."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from .fields import Breadth, Count, Name, Share, Weight, complaint
from .request import DEFAULT_BUDGET_MS

FIRST_PAGE = 10


def _string_or_object(sent: object) -> object:
    if not isinstance(sent, str | dict):
        raise complaint("must be a string or a JSON object.")
    return sent


Document = Annotated[str | dict[str, Any], BeforeValidator(_string_or_object)]


class RerankRequest(BaseModel):
    """Documents, best first. Null means absent, and any other field is ignored."""

    model_config = ConfigDict(strict=True)

    query: str | None = Field(
        None, description="Needed if the service has a scorer, and otherwise not used."
    )
    documents: list[Document] = Field(
        fail_fast=True,
        description="Strings or objects: best first, unless the service has a scorer.",
    )
    top_n: Count | None = Field(
        None,
        description="How many to choose. If absent, 0, or no fewer than were sent, all come back, "
        "each part of the order varied from what is before it.",
    )
    top_k: Count | None = Field(None, description="Voyage's name for `top_n`, which overrides it.")
    rank_fields: Annotated[list[Name], Field(fail_fast=True, max_length=100)] | None = Field(
        None, description="The keys that hold an object's text; by default, `text`."
    )
    return_documents: bool | None = Field(None, description="Whether results repeat documents.")
    model: Name | None = Field(
        None,
        description="A name such as `diversity-0.7` or `diversity-0.7-breadth-1` sets those "
        "knobs, for clients that cannot add a field. Any other name means the default.",
    )
    diversity: Share | None = Field(
        None, description="As in select: 0 keeps the order sent. It overrides `model`."
    )
    breadth: Breadth | None = Field(
        None, description="As in select: how many readings the query has. It overrides `model`."
    )
    time_budget_ms: Weight | None = Field(
        None, description=f"As in select; by default, {DEFAULT_BUDGET_MS}."
    )


class TextsRequest(RerankRequest):
    """As text-embeddings-inference takes it. The answer is a bare list of `TextRank`."""

    documents: list[Document] = Field(
        alias="texts", fail_fast=True, description="In the order that the engine ranked them."
    )
    return_documents: bool | None = Field(
        None, alias="return_text", description="Whether the answer repeats the texts."
    )


class TextRank(BaseModel):
    """One returned text."""

    index: int = Field(description="Its position in the request's `texts`, from 0.")
    score: float = Field(gt=0, le=1, description="1 / position, as `relevance_score` is.")
    text: str | None = Field(None, description="With `return_text`.")


class RerankResult(BaseModel):
    """One returned document."""

    index: int = Field(description="Its position in the request's `documents`, from 0.")
    relevance_score: float = Field(
        gt=0,
        le=1,
        description="1 / position, so that sorting by it keeps this order. "
        "It says nothing of how well the document matches.",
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
    relevance_score: float = Field(gt=0, le=1, description="As in `results`.")
    document: str | None = Field(None, description="With `return_documents`: its text.")


class RerankAnswer(BaseModel):
    """The documents, in display order."""

    id: str = Field(description="Unique to this answer.")
    results: list[RerankResult] = Field(description="In display order.")
    meta: RerankMeta = Field(description="Warnings, if there are any.")
    data: list[RerankDatum] = Field(description="The results again, where Voyage's clients look.")
    usage: dict[str, int] = Field(description="`total_tokens` is always 0.")
