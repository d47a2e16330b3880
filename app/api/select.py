"""`POST /v1/select`."""

from typing import Annotated

from ..schemas.requests import SelectRequest
from ..schemas.responses import SelectAnswer
from ..services import select as service
from .deps import CurrentSolver, json_body
from .openapi import request_body, solving_router

router = solving_router()

_EXAMPLES = {
    "select": "Embeddings: an ambiguous query",
    "select-text": "Text only",
    "select-base64": "Base64 embeddings, as MMR would pick them",
    "select-page-two": "A second page, with a pinned item and a cap for each seller",
    "select-subqueries": "Hybrid hits, a question in two parts, and the chat's history",
    "rules-rag": "Rules for RAG: a token budget, two chunks a document, no duplicates",
    "rules-shop": "Rules for a shop: a sponsored slot, a minimum, a nested cap, and explain",
    "rules-feed": "Rules for a feed: no author twice running, also across pages",
    "max-sum-dispersion": "The paper's Max-Sum Dispersion, by its QPTAS",
    "max-sum-diversification": "The paper's Max-Sum Diversification, by its submodular scheme",
}


@router.post(
    "/v1/select",
    summary="Choose k relevant, varied items",
    response_model_exclude_unset=True,
    openapi_extra=request_body([SelectRequest], _EXAMPLES),
)
async def select(
    body: Annotated[SelectRequest, json_body(SelectRequest)], solver: CurrentSolver
) -> SelectAnswer:
    """Seeks variety among the likely answers, or across the whole pool if the query is broad.
    The answer is in display order, with a proven bound on the optimum.
    """
    return await solver.run(service.select, body)
