"""Refuses a request to solve by its headers alone, or holds its place until it is answered."""

from collections.abc import Set

from starlette.requests import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from ..core.context import RequestContext, context_of
from ..core.problems import handle_request_error
from ..errors import RequestError
from .deps import require_key
from .state import Phase, Service


class AdmissionControl:
    """A middleware and not a dependency, so that a refusal costs no routing."""

    def __init__(self, app: ASGIApp, service: Service, paths: Set[str]) -> None:
        self._app = app
        self._service = service
        self._paths = paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "POST" or (context := context_of(scope)).route not in self._paths:
            await self._app(scope, receive, send)
            return
        request = Request(scope)
        try:
            await self._admit(request, context)
        except RequestError as error:
            response = await handle_request_error(request, error)
            await response(scope, receive, send)
            return
        try:
            await self._app(scope, receive, send)
        finally:
            self._service.queue.leave(context)

    async def _admit(self, request: Request, context: RequestContext) -> None:
        service = self._service
        await require_key(request)
        # A draining worker still answers what a load balancer sends before it notices.
        if service.phase not in (Phase.READY, Phase.DRAINING):
            await service.require_ready()
        context.limits, context.profiles = service.settings, service.profiles
        service.queue.enter(context, int(request.headers.get("content-length", 0)))
