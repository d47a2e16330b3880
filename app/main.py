"""The FastAPI application. `uvicorn app.main:app` serves it, and `create_app()` makes another."""

import os
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager

from fastapi import APIRouter, FastAPI
from fastapi.routing import APIRoute, iter_route_contexts
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from . import VERSION
from .errors import RequestError
from .routes import pages, rank, rerank, select, service
from .routes.spec import DESCRIPTION, tidy_spec
from .runtime.ledger import ROUTINE_PATHS
from .runtime.logs import log_as_json_by_default
from .runtime.middleware import Admit, Observe, Respell
from .runtime.problems import no_route, refuse
from .runtime.service import Service
from .settings import Settings, read_settings

_SOLVING = (select.router, rank.router, rerank.router)
_ROUTERS = (*_SOLVING, service.router, pages.router)


def create_app(settings: Settings | None = None) -> FastAPI:
    """By default, the settings come from the environment."""
    settings = settings or read_settings(os.environ, {})
    log_as_json_by_default(settings.log_level)
    app = FastAPIOffline(
        title="search-diversifier",
        version=VERSION,
        description=DESCRIPTION,
        lifespan=_lifespan,
        exception_handlers={RequestError: refuse, HTTPException: no_route},
        # Its logs would hold the messages of exceptions, which may quote a request.
        telemetry={"logs": False, "exclude": lambda scope: scope["path"].endswith(ROUTINE_PATHS)},
        redoc_url=None,
        # Swagger UI would otherwise ask a public validator about the spec.
        swagger_ui_parameters={"validatorUrl": None, "displayRequestDuration": True},
    )
    app.state.service = Service(settings)
    # Routes are tried in order, so those of the docs go last.
    docs, app.router.routes = app.router.routes, []
    for router in _ROUTERS:
        app.include_router(router)
    app.router.routes += docs
    # The last one added is the first that a request meets.
    app.add_middleware(Admit, service=app.state.service, paths=_paths(_SOLVING))
    known = {*_paths(_ROUTERS), "/docs", "/openapi.json"}
    app.add_middleware(Observe, metrics=app.state.service.metrics, paths=known)
    app.add_middleware(Respell, root_path=settings.root_path or "")
    tidy_spec(app)
    # FastAPI would otherwise finish each route within the budget of its first request.
    list(iter_route_contexts(app.routes))
    return app


def _paths(routers: Iterable[APIRouter]) -> set[str]:
    return {route.path for r in routers for route in r.routes if isinstance(route, APIRoute)}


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
