"""The exception handlers: every error is answered as an RFC 9457 problem."""

from fastapi import Request, Response
from pydantic_core import to_json
from starlette.exceptions import HTTPException

from ..errors import PROBLEM_JSON, RequestError
from .context import context_of
from .logs import log


async def handle_request_error(request: Request, error: RequestError) -> Response:
    context = context_of(request.scope)
    # A probe that fails has refused nobody.
    if context.route != "/readyz":
        context.refusal = error.reason
    if error.reason.startswith("scorer_"):
        # Callers such as search engines seldom pass on why a reranker failed.
        fields = {"request_id": context.request_id, "detail": error.detail}
        log.warning("scorer failed", extra={"fields": fields})
    return _problem(request, error)


async def handle_http_error(request: Request, error: HTTPException) -> Response:
    status, headers = error.status_code, error.headers or {}
    if headers.get("Allow") == "POST":
        wrong_method = RequestError(status, "no_route", "Send a POST.", (), headers)
        return await handle_request_error(request, wrong_method)
    detail = "No route has this method and path; /docs lists them."
    return _problem(request, RequestError(status, "no_route", detail, (), headers))


def _problem(request: Request, error: RequestError) -> Response:
    # The frames hold the body, and form a cycle that only a full collection would free.
    error.__traceback__ = error.__context__ = None
    context, problem, headers = context_of(request.scope), error.problem(), dict(error.headers)
    if context.route.endswith("/rerank"):
        # This is where Cohere's clients look for it.
        problem["message"] = error.detail
    if context.received_bytes is None and "expect" in request.headers:
        # The client may not send its body now, and its next request would be taken for that.
        headers["connection"] = "close"
    return Response(to_json(problem), error.status, headers, PROBLEM_JSON)
