"""`POST /v1/rank`."""

from typing import Annotated

from ..schemas.requests import RankRequest
from ..schemas.responses import RankAnswer
from ..services import rank as service
from .deps import CurrentSolver, json_body
from .openapi import request_body, solving_router

router = solving_router()

_EXAMPLES = {"rank": "Facets as topics", "dcg-ranking": "The paper's DCG ranking, by its PTAS"}


@router.post(
    "/v1/rank",
    summary="Order items so that every topic is served early",
    response_model_exclude_unset=True,
    openapi_extra=request_body([RankRequest], _EXAMPLES),
)
async def rank(
    body: Annotated[RankRequest, json_body(RankRequest)], solver: CurrentSolver
) -> RankAnswer:
    """Maximises a weighted sum of topic coverage and relevance, each discounted by position as
    in DCG. The answer has a proven bound on the optimum.
    """
    return await solver.run(service.rank, body)
