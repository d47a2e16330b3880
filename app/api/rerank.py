"""The rerank routes: Cohere's protocol, with what Voyage, vLLM and TEI add to it."""

from functools import partial
from typing import Annotated

from ..schemas.rerank import RerankAnswer, RerankRequest, TextRank, TextsRequest
from ..services import rerank as service
from .deps import CurrentService, CurrentSolver, json_body
from .openapi import problems, request_body, solving_router

router = solving_router()

_EXAMPLES = {"rerank": "An ambiguous query"}
_Body = Annotated[RerankRequest, json_body(RerankRequest)]


async def rerank(
    body: _Body, solver: CurrentSolver, state: CurrentService
) -> RerankAnswer | list[TextRank]:
    """Select on the documents' text. Their relevance comes from the order in which they are sent,
    unless the service has a scorer: a cross-encoder, which it asks about `query` and each document.
    """
    scores = None
    if state.scorer and body.documents:
        question = await solver.prepare(service.scorer_question, body)
        scores = await solver.wait_for_scorer(state.scorer.score(question))
    return await solver.run(partial(service.rerank, scores=scores), body)


for version in ("v1", "v2"):
    router.add_api_route(
        f"/{version}/rerank",
        rerank,
        methods=["POST"],
        name=f"rerank_{version}",
        summary=f"Diversify a ranked list, for clients of Cohere's {version} rerank API",
        response_model_exclude_unset=True,
        responses=problems(502, 504),
        # These take TEI's `texts` too, but Cohere's clients need only know Cohere's shapes.
        openapi_extra=request_body([RerankRequest], _EXAMPLES, response=RerankAnswer),
    )

router.add_api_route(
    "/rerank",
    rerank,
    methods=["POST"],
    name="rerank_unversioned",
    summary="Diversify a ranked list, for clients of vLLM, infinity or text-embeddings-inference",
    description="As `/v1/rerank`. With `texts` in place of `documents`, the answer is a bare list.",
    response_model_exclude_unset=True,
    responses=problems(502, 504),
    openapi_extra=request_body([RerankRequest, TextsRequest], _EXAMPLES),
)
