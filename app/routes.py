"""The solving routes. An entry here is served, admitted, authenticated, measured and specified."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from app.rerank.prepare import prepare_rerank
from app.rerank.schema import RerankAnswer, RerankRequest
from app.schemas.answer import RankAnswer, SelectAnswer
from app.schemas.rank import RankRequest
from app.schemas.select import SelectRequest
from app.settings import Limits
from app.translation.rank import prepare_rank
from app.translation.select import prepare_select
from app.translation.task import Task


@dataclass(frozen=True)
class Route:
    path: str
    # The operation's id in the spec, and so its name in generated clients.
    name: str
    summary: str
    description: str
    request: type[BaseModel]
    answer: type[BaseModel]
    # Checks a JSON document, raising RequestError, and says how to solve and answer it.
    prepare: Callable[[Any, Limits], Task]
    # The stem of a file in examples/, and its title in Swagger UI.
    examples: Mapping[str, str] = field(default_factory=dict)
    # Whether `prepare` takes NumPy arrays for the vectors in the document.
    has_vectors: bool = True
    # Whether an error repeats its `detail` as `message`, where Cohere's clients look for it.
    errors_have_message: bool = False


SELECT = Route(
    "/v1/select",
    "select",
    "Choose k relevant, varied items",
    "Maximises a weighted sum of relevance, dispersion, topic coverage and representation. "
    "Distances come from the first of these that the request has: `distances`, embeddings, "
    "text, topics. The answer is in display order, with a proven bound on the optimum.",
    SelectRequest,
    SelectAnswer,
    prepare_select,
    {
        "select": "Embeddings: an ambiguous query",
        "select-text": "Text only",
        "select-base64": "Base64 embeddings, as MMR would pick them",
        "select-page-two": "A second page, with a pinned item and a cap for each seller",
        "max-sum-dispersion": "The paper's Max-Sum Dispersion, by its QPTAS",
        "max-sum-diversification": "The paper's Max-Sum Diversification, by its submodular scheme",
    },
)

RANK = Route(
    "/v1/rank",
    "rank",
    "Order items so that every topic is served early",
    "Maximises a weighted sum of topic coverage and relevance, each discounted by position as "
    "in DCG. The answer has a proven bound on the optimum.",
    RankRequest,
    RankAnswer,
    prepare_rank,
    {
        "rank": "Facets as topics",
        "dcg-ranking": "The paper's DCG ranking, by its PTAS",
    },
)

RERANK = tuple(
    Route(
        f"/{version}/rerank",
        f"rerank_{version}",
        f"Diversify a ranked list, for clients of Cohere's {version} rerank API",
        "Select on the documents' text, with their order as the relevance. It diversifies a list "
        "that is already ranked, and is no cross-encoder.",
        RerankRequest,
        RerankAnswer,
        prepare_rerank,
        {"rerank": "An ambiguous query"},
        has_vectors=False,
        errors_have_message=True,
    )
    for version in ("v1", "v2")
)

ROUTES = (SELECT, RANK, *RERANK)
