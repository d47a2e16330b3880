"""The rerank routes: Cohere's protocol, with what Voyage's and other clients add to it."""

from functools import partial
from typing import Annotated

from fastapi import Response

from ..runtime.scorer import Scorer
from ..runtime.turn import Turn
from ..schemas.rerank import RerankAnswer, RerankRequest, TextRank, TextsRequest
from ..translation.rerank.prepare import prepare_rerank
from ..translation.rerank.scoring import read_scores, scorer_question
from .dependencies import CurrentService
from .solving import Admitted, solving_router
from .spec import body_with_examples, problems

router = solving_router()

_BODY = body_with_examples({"rerank": "An ambiguous query"})


async def rerank(
    request: Annotated[RerankRequest, _BODY], admitted: Admitted, service: CurrentService
) -> Response:
    """Select on the documents' text. Their relevance is the order in which they are sent, unless
    the service has a scorer: a cross-encoder, which it then asks about `query` and each document.
    """
    scores = None
    if service.scorer and request.documents:
        scores = await _scores(service.scorer, request, admitted.turn)
    return await admitted.turn.answer(partial(prepare_rerank, scores=scores), request)


async def _scores(scorer: Scorer, request: RerankRequest, turn: Turn) -> list[float]:
    # A request that would be refused must cost the scorer nothing.
    await turn.run(turn.job.prepare, prepare_rerank, request)
    question = await turn.run(scorer_question, request, scorer.model, turn.job.limits)
    reply = await turn.wait_for_scorer(scorer.ask(question))
    return await turn.run(read_scores, reply, question.documents)


for version in ("v1", "v2"):
    router.add_api_route(
        f"/{version}/rerank",
        rerank,
        methods=["POST"],
        name=f"rerank_{version}",
        response_model=RerankAnswer,
        responses=problems(502, 504),
        summary=f"Diversify a ranked list, for clients of Cohere's {version} rerank API",
    )


@router.post(
    "/rerank",
    response_model=RerankAnswer | list[TextRank],
    responses=problems(502, 504),
    summary="Diversify a ranked list, for clients of vLLM, infinity or text-embeddings-inference",
)
async def rerank_unversioned(
    request: Annotated[RerankRequest | TextsRequest, _BODY],
    admitted: Admitted,
    service: CurrentService,
) -> Response:
    """The same as `/v1/rerank`. With `texts` in place of `documents`, the answer is a bare list."""
    return await rerank(request, admitted, service)
