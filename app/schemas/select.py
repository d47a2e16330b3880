"""The request of `POST /v1/select`."""

from typing import Annotated, Any, ClassVar

from pydantic import Field

from solvers.distances.sources import Metric
from solvers.selection.algorithms import ALGORITHMS
from solvers.selection.objective.terms import TERMS

from .catalogue import (
    algorithm_schema,
    describe_algorithms,
    options_schema,
    weights_schema,
)
from .fields import Breadth, Count, Distances, Name
from .request import Request, Topic
from .rules import PageRules

_MEANINGS = {
    "relevance": "The sum of the chosen items' scaled scores.",
    "dispersion": "The sum of the distances between pairs of chosen items.",
    "coverage": "The total weight of the topics that the chosen items touch, each times its "
    "greatest strength among them.",
    "representation": "The sum of each candidate's similarity to its most similar chosen item.",
    "novelty": "How much the page gives of the likely answers, each counted once.",
    "top_hit": "1 if the page has the best-scored item. With any weight, the best-scored item "
    "that the constraints allow is pinned, after `pinned`.",
}


class SelectRequest(PageRules, Request):
    """Candidates, and how to choose among them. A null field takes its default."""

    advice: ClassVar = Request.advice

    k: Count = Field(10, description="How many to return; more than there are returns all.")
    breadth: Breadth = Field(
        "auto",
        description="How many readings the query has. At 0 it has one, and the page keeps to the "
        "well-scored items without repeating itself. At 1 it has many, and each group of results "
        "earns a place. `auto` judges from the request. Like `diversity`, it sets `weights`.",
    )
    weights: Annotated[dict[str, Any], weights_schema(TERMS, _MEANINGS)] | None = Field(
        None, description="The exact multiplier of each term; a term left out is 0."
    )
    topics: Annotated[dict[Name, Topic | None], Field(fail_fast=True)] | None = Field(
        None, description="Settings for single topics, by name."
    )
    distances: Distances | None = Field(
        None,
        description="Used in place of embeddings, text and topics: a full symmetric matrix, or its "
        "upper triangle row by row as in SciPy's `pdist`. Numbers, or base64 of float32.",
    )
    metric: Metric = Field("cosine", description="The distance between embeddings.")
    algorithm: Annotated[str, algorithm_schema(ALGORITHMS)] = Field(
        "auto", description=describe_algorithms(ALGORITHMS)
    )
    options: Annotated[dict[str, Any], options_schema(ALGORITHMS)] | None = Field(
        None, description="The named algorithm's own parameters."
    )
