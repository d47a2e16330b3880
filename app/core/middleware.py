"""The ASGI middlewares that every request passes, in this order."""

import asyncio
import random
import re
from collections.abc import Set

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..errors import RequestError
from .context import SCOPE_KEY, RequestContext
from .logs import log, log_request
from .metrics import Metrics
from .problems import handle_request_error

# Probes and scrapes, which are neither logged nor traced.
PROBE_PATHS = ("/healthz", "/readyz", "/metrics")
# Only a plain token is trusted in a header and in the log.
_REQUEST_ID = re.compile(rb"[\w.:=/+-]{1,128}")


class NormalizePath:
    """Applies `root_path`, drops a POST's trailing slash, and routes HEAD as GET."""

    def __init__(self, app: ASGIApp, root_path: str) -> None:
        """`root_path` holds unless the server or a mount gives one."""
        self._app = app
        self._root_path = root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            root = scope["root_path"] = scope.get("root_path") or self._root_path
            # A proxy may strip the prefix, but Starlette finds static files only beneath it.
            if not f"{scope['path']}/".startswith(f"{root}/"):
                scope["path"] = root + scope["path"]
            if scope["method"] == "POST" and scope["path"] != f"{root}/":
                scope["path"] = scope["path"].rstrip("/")
            elif scope["method"] == "HEAD":
                # A copy, since the server leaves out the body by the method in its own.
                scope = {**scope, "method": "GET"}
        await self._app(scope, receive, send)


class AccessLog:
    """Gives each request its context, then counts and logs it. An exception becomes a 500."""

    def __init__(self, app: ASGIApp, metrics: Metrics, paths: Set[str]) -> None:
        """Any path but `paths` is recorded as "other", so that no record holds a caller's text."""
        self._app = app
        self._metrics = metrics
        self._paths = paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        path = scope["path"].removeprefix(scope["root_path"])
        route = path if path in self._paths else "other"
        scope[SCOPE_KEY] = context = RequestContext(request_id=_request_id(scope), route=route)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                context.finish(message["status"])
                message["headers"] = [*message.get("headers", ()), *_headers(context)]
            await send(message)

        try:
            await self._app(scope, receive, send_with_headers)
        except Exception:
            log.exception("unexpected error", extra={"fields": {"request_id": context.request_id}})
            detail = "The service failed; report this request's X-Request-ID to its operator."
            error = RequestError(500, "fault", detail)
            response = await handle_request_error(Request(scope), error)
            if not context.status:
                await response(scope, receive, send_with_headers)
        finally:
            # The server keeps the scope until the connection's next request.
            del scope[SCOPE_KEY]
        # uvloop may send the response at its next iteration, which should not wait for the log.
        await asyncio.sleep(0)
        self._metrics.record(context)
        if route not in PROBE_PATHS:
            log_request(context)


def _request_id(scope: Scope) -> str:
    sent: bytes = dict(scope["headers"]).get(b"x-request-id", b"")
    return sent.decode() if _REQUEST_ID.fullmatch(sent) else random.randbytes(12).hex()


def _headers(context: RequestContext) -> list[tuple[bytes, bytes]]:
    timing = ", ".join([f"{phase};dur={ms:.3f}" for phase, ms in context.timings.items()])
    return [
        (b"x-request-id", context.request_id.encode()),
        (b"server-timing", timing.encode()),
        (b"x-content-type-options", b"nosniff"),
    ]
