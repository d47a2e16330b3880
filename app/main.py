"""The FastAPI application. `uvicorn diversifier.main:app` serves it; `create_app()` makes one."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi.routing import APIRoute, iter_route_contexts
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from . import VERSION
from .api import health, pages, rank, rerank, select
from .api.admission import AdmissionControl
from .api.openapi import DESCRIPTION, customize_openapi
from .api.state import Service
from .core.logs import log_as_json_by_default
from .core.middleware import PROBE_PATHS, AccessLog, NormalizePath
from .core.problems import handle_http_error, handle_request_error
from .errors import RequestError
from .settings import Settings, read_settings

_ROUTERS = (select.router, rank.router, rerank.router, health.router, pages.router)


def create_app(settings: Settings | None = None) -> FastAPI:
    """By default, the settings come from the environment."""
    settings = settings or read_settings(os.environ, {})
    log_as_json_by_default(settings.log_level)
    app = FastAPIOffline(
        title="search-diversifier",
        version=VERSION,
        description=DESCRIPTION,
        lifespan=_lifespan,
        exception_handlers={RequestError: handle_request_error, HTTPException: handle_http_error},
        # Its logs would hold the messages of exceptions, which may quote a request.
        telemetry={"logs": False, "exclude": lambda scope: scope["path"].endswith(PROBE_PATHS)},
        redoc_url=None,
        # Swagger UI would otherwise ask a public validator about the spec.
        swagger_ui_parameters={"validatorUrl": None, "displayRequestDuration": True},
    )
    app.state.service = service = Service(settings)
    # Routes are tried in order, so those of the docs go last.
    docs, app.router.routes = app.router.routes, []
    for router in _ROUTERS:
        app.include_router(router)
    app.router.routes += docs

    routes = [route for r in _ROUTERS for route in r.routes if isinstance(route, APIRoute)]
    paths = {"/docs", "/openapi.json", *(route.path for route in routes)}
    posts = {route.path for route in routes if route.methods == {"POST"}}
    # The last one added is the first that a request meets.
    app.add_middleware(AdmissionControl, service=service, paths=posts)
    app.add_middleware(AccessLog, metrics=service.metrics, paths=paths)
    app.add_middleware(NormalizePath, root_path=settings.root_path or "")
    customize_openapi(app)
    # FastAPI would otherwise finish building each route within the budget of its first request.
    list(iter_route_contexts(app.routes))
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    await app.state.service.start()
    yield
    await app.state.service.stop()


def __getattr__(name: str) -> FastAPI:
    """`app` is made when it is first asked for, so that importing this module reads no settings."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = app = create_app()
    return app
