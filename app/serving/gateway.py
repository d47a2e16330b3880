"""The ASGI application: the way in for every request."""

import asyncio
import hmac

from pydantic_core import to_json
from starlette.types import Receive, Scope, Send

from app.errors import PROBLEM_JSON, RequestError
from app.routes import ROUTES
from app.serving.exchange import Exchange
from app.serving.logs import log, log_request
from app.serving.pages import GUARDED_PAGES, build_pages
from app.serving.service import Service

_PROBES = ("/healthz", "/readyz", "/metrics")


class Gateway:
    """Answers the solving routes itself, sparing them FastAPI's layers, and passes on the rest."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._pages = build_pages(service)
        self._routes = {route.path: route for route in ROUTES}
        self._guarded = {*self._routes, *GUARDED_PAGES}
        self._known = {*self._guarded, *_PROBES, "/", "/docs", "/openapi.json"}
        key = service.settings.api_key
        self._key = key and key.get_secret_value().encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._pages(scope, receive, send)
        path = scope["path"].rstrip("/") or "/"
        exchange = Exchange(path if path in self._known else "other", dict(scope["headers"]), send)
        try:
            await self._dispatch(exchange, scope, receive)
        except RequestError as error:
            await self._refuse(exchange, error)
        except Exception:
            log.exception("unexpected error", extra={"fields": {"request_id": exchange.request_id}})
            detail = "The service failed; report this request's X-Request-ID to its operator."
            await self._refuse(exchange, RequestError(500, "fault", detail))
        # The answer leaves when the loop next turns, and should not wait for the bookkeeping.
        await asyncio.sleep(0)
        self._service.metrics.record(exchange)
        if path not in _PROBES:
            log_request(exchange)
        return None

    async def _dispatch(self, exchange: Exchange, scope: Scope, receive: Receive) -> None:
        route = self._routes.get(exchange.route)
        if route and scope["method"] != "POST":
            raise RequestError(405, "no_route", "Send a POST.", headers={"allow": "POST"})
        if self._key and exchange.route in self._guarded:
            _check_key(exchange.headers.get(b"authorization", b""), self._key)
        if route:
            answer = await self._service.solve(route, exchange, receive)
            await exchange.respond(200, "application/json", answer)
        else:
            await self._pages(scope, receive, exchange.send)

    async def _refuse(self, exchange: Exchange, error: RequestError) -> None:
        exchange.refusal = error.reason
        # The frames hold the body, and form a cycle that only a full collection would free.
        error.__traceback__ = error.__context__ = None
        if exchange.status:
            return
        problem, route = error.problem(), self._routes.get(exchange.route)
        if route and route.errors_have_message:
            problem["message"] = error.detail
        body = to_json(problem)
        await exchange.respond(error.status, PROBLEM_JSON, body, dict(error.headers))


def _check_key(authorization: bytes, key: bytes) -> None:
    scheme, _, token = authorization.partition(b" ")
    if not (hmac.compare_digest(token.strip(), key) and scheme.lower() == b"bearer"):
        detail = "The API key is missing or wrong; send the header `Authorization: Bearer <key>`."
        raise RequestError(401, "unauthorized", detail, headers={"www-authenticate": "Bearer"})
