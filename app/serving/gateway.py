"""The ASGI application: the way in for every request."""

import asyncio

from starlette.types import Message, Receive, Scope, Send

from app.errors import RequestError
from app.routes import ROUTES
from app.serving.api_key import ApiKey
from app.serving.exchange import Exchange, Reply, json_reply, problem_reply, request_id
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
        self._key = ApiKey(service.settings)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._pages(scope, receive, send)
        path = scope["path"].rstrip("/") or "/"
        headers = dict(scope["headers"])
        id_ = request_id(headers.get(b"x-request-id"))
        exchange = Exchange(path if path in self._known else "other", headers, id_)
        try:
            reply = await self._dispatch(exchange, scope, receive, send)
        except RequestError as error:
            reply = self._refusal(exchange, error)
        except Exception:
            log.exception("unexpected error", extra={"fields": {"request_id": exchange.request_id}})
            detail = "The service failed; report this request's X-Request-ID to its operator."
            reply = self._refusal(exchange, RequestError(500, "fault", detail))
        if reply and not exchange.status:
            await send(exchange.begin_answer(reply.status, reply.headers))
            await send({"type": "http.response.body", "body": reply.body})
        # The answer leaves when the loop next turns, and should not wait for the bookkeeping.
        await asyncio.sleep(0)
        self._service.metrics.record(exchange)
        if path not in _PROBES:
            log_request(exchange)
        return None

    async def _dispatch(
        self, exchange: Exchange, scope: Scope, receive: Receive, send: Send
    ) -> Reply | None:
        """None if a page has sent its own answer."""
        route = self._routes.get(exchange.route)
        if route and scope["method"] != "POST":
            raise RequestError(405, "no_route", "Send a POST.", headers={"allow": "POST"})
        if exchange.route in self._guarded:
            self._key.check(exchange.headers.get(b"authorization"))
        if route:
            return json_reply(200, await self._service.solve(route, exchange, receive))

        async def send_with_our_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = exchange.begin_answer(message["status"], message.get("headers", []))
            await send(message)

        await self._pages(scope, receive, send_with_our_headers)
        return None

    def _refusal(self, exchange: Exchange, error: RequestError) -> Reply:
        exchange.refusal = error.reason
        # The frames hold the body, and form a cycle that only a full collection would free.
        error.__traceback__ = error.__context__ = None
        return problem_reply(error, self._routes.get(exchange.route))
