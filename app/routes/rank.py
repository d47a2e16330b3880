"""`POST /v1/rank`."""

from typing import Annotated

from fastapi import Response

from ..schemas.answer import RankAnswer
from ..schemas.rank import RankRequest
from ..translation.rank import prepare_rank
from .solving import Admitted, solving_router
from .spec import body_with_examples

router = solving_router()

_BODY = body_with_examples(
    {"rank": "Facets as topics", "dcg-ranking": "The paper's DCG ranking, by its PTAS"}
)


@router.post(
    "/v1/rank", response_model=RankAnswer, summary="Order items so that every topic is served early"
)
async def rank(request: Annotated[RankRequest, _BODY], admitted: Admitted) -> Response:
    """Maximises a weighted sum of topic coverage and relevance, each discounted by position as
    in DCG. The answer has a proven bound on the optimum.
    """
    return await admitted.turn.answer(prepare_rank, request)
