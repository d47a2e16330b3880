"""The ASGI middlewares that every request passes, in this order."""

import random
import re
from collections.abc import Set

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..errors import RequestError
from .exchange import SCOPE_KEY, Exchange, Headers, exchange_of, headers_of
from .ledger import Ledger
from .logs import log
from .metrics import Metrics
from .problems import refuse, turn_away
from .service import Service

# Only a plain token is trusted in a header and in the log.
_REQUEST_ID = re.compile(r"[\w.:=/+-]{1,128}", re.ASCII)


class Respell:
    """Routes a request as what it means, where FastAPI would refuse or redirect it."""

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


class Observe:
    """Gives each request an id and timings, then counts and logs it. Answers our own faults."""

    def __init__(self, app: ASGIApp, metrics: Metrics, paths: Set[str]) -> None:
        """Any path but `paths` is recorded as "other", so that no record holds a caller's text."""
        self._app = app
        self._paths = paths
        self._ledger = Ledger(metrics)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        path = scope["path"].removeprefix(scope["root_path"])
        headers = headers_of(scope)
        exchange = Exchange(_request_id(headers), path if path in self._paths else "other", headers)
        scope[SCOPE_KEY] = exchange

        async def send_with_our_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                exchange.answer(message["status"])
                message["headers"] = [*message.get("headers", ()), *_our_headers(exchange)]
            await send(message)

        try:
            await self._app(scope, receive, send_with_our_headers)
        except Exception:
            log.exception("unexpected error", extra={"fields": {"request_id": exchange.request_id}})
            detail = "The service failed; report this request's X-Request-ID to its operator."
            response = await refuse(Request(scope), RequestError(500, "fault", detail))
            if not exchange.status:
                await response(scope, receive, send_with_our_headers)
        finally:
            # The server keeps the scope until the connection's next request, and so all its arrays.
            del scope[SCOPE_KEY]
        return await self._ledger.enter(exchange)


class Admit:
    """Refuses a request to solve by its head alone, where that is enough.

    A dependency would run only once the body was read. And under overload most requests are
    refused, so each is spared the cost of routing.
    """

    def __init__(self, app: ASGIApp, service: Service, paths: Set[str]) -> None:
        self._app = app
        self._service = service
        self._paths = paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope.get("method") == "POST" and (exchange := exchange_of(scope)).route in self._paths:
            try:
                if not await self._service.admit(exchange.headers):
                    app = turn_away(exchange)
            except RequestError as error:
                app = await refuse(Request(scope), error)
        await app(scope, receive, send)


def _request_id(headers: Headers) -> str:
    sent = headers.get("x-request-id", "")
    return sent if _REQUEST_ID.fullmatch(sent) else random.randbytes(12).hex()


def _our_headers(exchange: Exchange) -> list[tuple[bytes, bytes]]:
    timing = ", ".join([f"{name};dur={ms:.3f}" for name, ms in exchange.phases_ms.items()])
    return [
        (b"x-request-id", exchange.request_id.encode()),
        (b"server-timing", timing.encode()),
        (b"x-content-type-options", b"nosniff"),
    ]
