"""The exception handlers: every error is answered as an RFC 9457 problem."""

from functools import cache

from fastapi import Request, Response
from pydantic_core import to_json
from starlette.exceptions import HTTPException

from ..errors import OVERLOADED, PROBLEM_JSON, RequestError, overloaded
from .exchange import Exchange, exchange_of
from .logs import log


async def refuse(request: Request, error: RequestError) -> Response:
    # A probe that fails has refused nobody.
    if (exchange := exchange_of(request.scope)).route != "/readyz":
        exchange.refusal = error.reason
    if error.status in (502, 504):
        # Callers such as search engines seldom pass on why a reranker failed.
        fields = {"request_id": exchange.request_id, "detail": error.detail}
        log.warning("scorer failed", extra={"fields": fields})
    return _problem(request, error)


async def no_route(request: Request, error: HTTPException) -> Response:
    status, headers = error.status_code, error.headers or {}
    if headers.get("Allow") == "POST":
        return await refuse(request, RequestError(status, "no_route", "Send a POST.", (), headers))
    detail = "No route has this method and path; /docs lists them."
    return _problem(request, RequestError(status, "no_route", detail, (), headers))


def turn_away(exchange: Exchange) -> Response:
    """The refusal of an unread request for overload."""
    exchange.refusal = OVERLOADED
    return _overload_response(exchange.route, _must_close(exchange))


@cache
def _overload_response(route: str, must_close: bool) -> Response:
    """Under overload it is most of the answers, so it is made once."""
    return _response(overloaded(), route, must_close)


def _problem(request: Request, error: RequestError) -> Response:
    # The frames hold the body, and form a cycle that only a full collection would free.
    error.__traceback__ = error.__context__ = None
    exchange = exchange_of(request.scope)
    return _response(error, exchange.route, _must_close(exchange))


def _must_close(exchange: Exchange) -> bool:
    """The client may not send its body now, and its next request would be taken for that."""
    return exchange.job is None and "expect" in exchange.headers


def _response(error: RequestError, route: str, must_close: bool) -> Response:
    problem, headers = error.problem(), dict(error.headers)
    if route.endswith("/rerank"):
        # This is where Cohere's clients look for it.
        problem["message"] = error.detail
    if must_close:
        headers["connection"] = "close"
    return Response(to_json(problem), error.status, headers, PROBLEM_JSON)
