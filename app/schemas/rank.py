"""The request of `POST /v1/rank`."""

from typing import Annotated, Any, ClassVar

from pydantic import Field

from solvers.ranking.solve import ALGORITHMS, TERMS

from .catalogue import (
    algorithm_schema,
    describe_algorithms,
    options_schema,
    weights_schema,
)
from .fields import Count, Name, PositiveCount
from .request import Request, Topic
from .rules import PageRules

_MEANINGS = {
    "coverage": "Over topics, weight / log2(t + 1), where t is the position that covers it.",
    "relevance": "Over positions t, scaled score / log2(t + 1).",
}


class RankTopic(Topic):
    """How much a topic matters, and what it takes to cover it."""

    required: PositiveCount = Field(1, description="How many of its items cover the topic.")


class RankRequest(Request):
    """Candidates with topics, and how to order them. A null field takes its default."""

    advice: ClassVar = Request.advice | dict.fromkeys(
        ("distances", "metric", *PageRules.model_fields),
        "only /v1/select takes it. Leave it out, or call that route.",
    )

    k: Count | None = Field(None, description="How many to return; by default, all.")
    weights: Annotated[dict[str, Any], weights_schema(TERMS, _MEANINGS)] | None = Field(
        None, description="The exact multiplier of each term; a term left out is 0."
    )
    topics: Annotated[dict[Name, RankTopic | None], Field(fail_fast=True)] | None = Field(
        None, description="Settings for single topics, by name."
    )
    algorithm: Annotated[str, algorithm_schema(ALGORITHMS)] = Field(
        "auto", description=describe_algorithms(ALGORITHMS)
    )
    options: Annotated[dict[str, Any], options_schema(ALGORITHMS)] | None = Field(
        None, description="The named algorithm's own parameters."
    )
