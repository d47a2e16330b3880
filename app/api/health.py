"""The routes that operators call: information, probes and metrics."""

from fastapi import APIRouter, Depends, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from solvers.ranking.solve import ALGORITHMS as RANK_ALGORITHMS
from solvers.selection.algorithms import ALGORITHMS as SELECT_ALGORITHMS

from .. import VERSION
from ..schemas.rerank import RerankerInfo
from ..schemas.responses import Health, Info
from .deps import CurrentService, require_key
from .openapi import operation_id, problems

router = APIRouter(tags=["operate"], generate_unique_id_function=operation_id)


@router.get(
    "/v1/info",
    summary="Version, limits, algorithms and profiles",
    dependencies=[Depends(require_key)],
    responses=problems(401),
)
async def info(service: CurrentService) -> Info:
    algorithms = {"select": list(SELECT_ALGORITHMS), "rank": list(RANK_ALGORITHMS)}
    limits, profiles = service.settings.limits, list(service.profiles)
    return Info(version=VERSION, limits=limits, algorithms=algorithms, profiles=profiles)


@router.get(
    "/info",
    summary="The same service, as text-embeddings-inference describes a reranker",
    dependencies=[Depends(require_key)],
    responses=problems(401),
)
async def reranker_info(service: CurrentService) -> RerankerInfo:
    settings = service.settings
    return RerankerInfo(
        max_concurrent_requests=settings.max_queue,
        max_client_batch_size=settings.max_items,
        max_input_length=settings.max_text_chars,
        max_batch_tokens=settings.max_text_chars,
        version=VERSION,
    )


@router.get("/healthz", summary="Whether the service is alive")
async def health() -> Health:
    return Health(status="ok")


@router.get("/readyz", summary="Whether it is taking work", responses=problems(503))
async def readiness(service: CurrentService) -> Health:
    await service.require_ready()
    return Health(status="ready")


@router.get(
    "/metrics",
    summary="Prometheus metrics, over all workers",
    dependencies=[Depends(require_key)],
    responses=problems(401),
    response_class=PlainTextResponse,
)
async def metrics(service: CurrentService) -> Response:
    service.report_load()
    return Response(service.metrics.exposition(), media_type=CONTENT_TYPE_PLAIN_0_0_4)
