"""`POST /v1/select`."""

from typing import Annotated

from fastapi import Response

from ..schemas.answer import SelectAnswer
from ..schemas.select import SelectRequest
from ..translation.select import prepare_select
from .solving import Admitted, solving_router
from .spec import body_with_examples

router = solving_router()

_BODY = body_with_examples(
    {
        "select": "Embeddings: an ambiguous query",
        "select-text": "Text only",
        "select-base64": "Base64 embeddings, as MMR would pick them",
        "select-page-two": "A second page, with a pinned item and a cap for each seller",
        "rules-rag": "Rules for RAG: a token budget, two chunks a document, no duplicates",
        "rules-shop": "Rules for a shop: caps on seller and, softly, on brand",
        "rules-feed": "Rules for a feed: no author twice running, also across pages",
        "max-sum-dispersion": "The paper's Max-Sum Dispersion, by its QPTAS",
        "max-sum-diversification": "The paper's Max-Sum Diversification, by its submodular scheme",
    }
)


@router.post("/v1/select", response_model=SelectAnswer, summary="Choose k relevant, varied items")
async def select(request: Annotated[SelectRequest, _BODY], admitted: Admitted) -> Response:
    """Seeks variety among the likely answers, or across the whole pool if the query is broad.
    Distances come from the first of these that the request has: `distances`, embeddings,
    text, topics. The answer is in display order, with a proven bound on the optimum.
    """
    return await admitted.turn.answer(prepare_select, request)
