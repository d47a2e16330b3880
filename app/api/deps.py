"""The routes' dependencies: the API key, the executors and the body.

Each is async, so that FastAPI spends no thread on it.
"""

import asyncio
import hmac
from typing import Annotated, Any

from fastapi import Depends, Request

from ..core.context import RequestContext, context_of
from ..core.executors import SolveRunner
from ..core.tracing import span
from ..errors import RequestError, client_gone, too_large
from ..schemas.base import SolveRequest
from ..schemas.decoding import decompress, is_compressed, read_charset
from ..schemas.parsing import parse_request
from .state import Service

# A body of this size is parsed in under a millisecond, so a thread would cost more than it saves.
_INLINE_BYTES = 2**18
_PROGRESS_BYTES = 2**16


async def current_service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def require_key(request: Request) -> None:
    if (key := request.app.state.service.settings.api_key) is None:
        return
    # Starlette decodes a header as Latin-1, so these are the bytes that were sent.
    sent = (request.headers.getlist("authorization") or [""])[-1].encode("latin-1")
    scheme, _, token = sent.partition(b" ")
    matches = hmac.compare_digest(token.strip(), key.get_secret_value().encode())
    if not (matches and scheme.lower() == b"bearer"):
        detail = "The API key is missing or wrong; send the header `Authorization: Bearer <key>`."
        raise RequestError(401, "unauthorized", detail, headers={"www-authenticate": "Bearer"})


async def current_solver(request: Request) -> SolveRunner:
    executors = request.app.state.service.executors
    return SolveRunner(executors, context_of(request.scope), request.receive)


CurrentService = Annotated[Service, Depends(current_service)]
CurrentSolver = Annotated[SolveRunner, Depends(current_solver)]


def json_body(model: type[SolveRequest]) -> Any:
    """A dependency that gives the body as `model`.

    FastAPI's own `Body` would read any size at any pace, obey no encoding, and
    parse with `json`, which is several times slower.
    """

    async def read(request: Request) -> SolveRequest:
        service, solver = await current_service(request), await current_solver(request)
        context = solver.context
        compressed = is_compressed(request.headers.get("content-encoding", ""))
        charset = read_charset(request.headers.get("content-type", ""))
        body = await _receive(request, service, context)
        context.start_budget(len(body))
        if compressed:
            body = await solver.parse(decompress, body, context.limits.max_body_bytes)
            service.queue.hold(context, len(body))
        with span("parse"):
            if len(body) <= _INLINE_BYTES:
                return parse_request(model, body, context.limits, charset)
            return await solver.parse(parse_request, model, body, context.limits, charset)

    return Depends(read)


async def _receive(request: Request, service: Service, context: RequestContext) -> bytes:
    timeout_ms, loop = service.settings.body_timeout_ms, asyncio.get_running_loop()
    chunks, size, progress, has_more = [], 0, 0, True
    try:
        async with asyncio.timeout(timeout_ms / 1000) as timeout:
            while has_more:
                if size - progress >= _PROGRESS_BYTES:
                    progress = size
                    timeout.reschedule(loop.time() + timeout_ms / 1000)
                message = await request.receive()
                if message["type"] == "http.disconnect":
                    raise client_gone()
                chunks.append(message.get("body", b""))
                size, has_more = size + len(chunks[-1]), message.get("more_body", False)
                if size > context.limits.max_body_bytes:
                    raise too_large(context.limits.max_body_bytes)
                service.queue.hold(context, size)
    except TimeoutError:
        detail = f"The body stalled for body_timeout_ms ({timeout_ms:,}); resend it."
        raise RequestError(408, "stalled", detail, headers={"connection": "close"}) from None
    return b"".join(chunks)
