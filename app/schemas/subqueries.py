"""The field `subqueries`, which select, rank and rerank all take."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from solvers.subqueries.reading import MOST_SUBQUERIES

from .base import StrictModel
from .types import Embedding, Text, Weight, complaint


class Subquery(StrictModel):
    """One meaning or part of the query: its text, its embedding or both."""

    text: Text = Field(None, description="Matched with the items' texts.")
    embedding: Embedding = Field(
        None, description="In the form of the items' embeddings. Used where the item has one too."
    )
    weight: Weight = Field(1, description="How much it matters, beside the others.")


def _as_object(sent: Any) -> Any:
    if not isinstance(sent, str | dict):
        raise complaint("must be a string, or an object with `text`, `embedding` or both.")
    return {"text": sent} if isinstance(sent, str) else sent


Subqueries = Annotated[
    list[Annotated[Subquery, BeforeValidator(_as_object, json_schema_input_type=str | Subquery)]]
    | None,
    Field(
        max_length=MOST_SUBQUERIES,
        fail_fast=True,
        description="Meanings or parts of the query, each of which the page serves as early as it "
        "can. A bare string is a text.",
    ),
]
