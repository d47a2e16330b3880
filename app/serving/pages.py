"""Every route that solves nothing: probes, metrics, information and Swagger UI."""

import json

from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from starlette.exceptions import HTTPException

from app.errors import PROBLEM_JSON, RequestError
from app.playground import add_playground
from app.schemas.answer import Health, Info
from app.serving.service import Service
from app.spec import VERSION, build_spec
from solvers.ranking.solve import ALGORITHMS as RANK_ALGORITHMS
from solvers.selection.algorithms import ALGORITHMS as SELECT_ALGORITHMS

# With an API key set, these need it, as do the solving routes.
GUARDED_PAGES = ("/v1/info", "/metrics")

_READ = ["GET", "HEAD"]


def build_pages(service: Service) -> FastAPI:
    pages = FastAPIOffline(
        title="search-diversifier",
        redoc_url=None,
        redirect_slashes=False,
        # Swagger UI would otherwise ask a public validator about the spec.
        swagger_ui_parameters={"validatorUrl": None, "displayRequestDuration": True},
    )
    pages.openapi = build_spec  # type: ignore[method-assign]
    add_playground(pages)

    @pages.api_route("/healthz", methods=_READ)
    async def health() -> Health:
        return Health(status="ok")

    @pages.api_route("/readyz", methods=_READ)
    async def readiness() -> Health:
        service.require_ready()
        return Health(status="ready")

    @pages.get("/v1/info")
    async def info() -> Info:
        algorithms = {"select": list(SELECT_ALGORITHMS), "rank": list(RANK_ALGORITHMS)}
        return Info(version=VERSION, limits=service.settings.limits, algorithms=algorithms)

    @pages.get("/metrics")
    def metrics() -> Response:
        return Response(service.metrics.exposition(), media_type=CONTENT_TYPE_PLAIN_0_0_4)

    @pages.exception_handler(RequestError)
    async def refuse(_: Request, error: RequestError) -> Response:
        return Response(json.dumps(error.problem()), error.status, error.headers, PROBLEM_JSON)

    @pages.exception_handler(HTTPException)
    async def no_route(request: Request, error: HTTPException) -> Response:
        detail = "No route has this method and path; /docs lists them."
        refusal = RequestError(error.status_code, "no_route", detail, headers=error.headers)
        return await refuse(request, refusal)

    return pages
