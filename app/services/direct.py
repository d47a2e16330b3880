"""Answers one request without a server, for the command line and for warming up."""

from collections.abc import Callable
from typing import Any

from pydantic import TypeAdapter

from ..core.context import RequestContext
from ..schemas.base import SolveRequest
from ..schemas.parsing import parse_request
from ..schemas.requests import RankRequest, SelectRequest
from ..schemas.rerank import RerankRequest
from .rank import rank
from .rerank import rerank
from .select import select

_JSON = TypeAdapter[Any](Any)
# A name is also the stem of a file in examples/.
ROUTES: dict[str, tuple[type[SolveRequest], Callable[[Any, RequestContext], Any]]] = {
    "select": (SelectRequest, select),
    "rank": (RankRequest, rank),
    "rerank": (RerankRequest, rerank),
}


def answer(route: str, body: bytes, context: RequestContext) -> bytes:
    model, service = ROUTES[route]
    response = service(parse_request(model, body, context.limits), context)
    return _JSON.dump_json(response, exclude_unset=True)
