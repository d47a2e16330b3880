"""What sets a solving route apart from FastAPI's own: how its body is received and read.

FastAPI would take a body of any size at any pace, and parse even a large one on the event loop.
"""

from collections.abc import Callable, Coroutine
from functools import cached_property
from typing import Any, get_args

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel
from starlette.datastructures import Headers

from ..runtime.turn import Turn
from .dependencies import current_service
from .spec import operation_id, problems


class Admitted(Request):
    """Has its turn, and gives FastAPI a body that is read already, whatever its Content-Type."""

    def __init__(self, request: Request, turn: Turn, content: BaseModel) -> None:
        super().__init__(request.scope, request.receive)
        self.turn = turn
        self._content = content

    @cached_property
    def headers(self) -> Headers:
        return Headers(raw=[sent for sent in self.scope["headers"] if sent[0] != b"content-type"])

    async def body(self) -> bytes:
        """The bytes are not kept, but FastAPI asks for `json` only if there are some."""
        return b"{}"

    async def json(self) -> BaseModel:
        return self._content


class SolvingRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        assert self.body_field, "a solving route declares its request"
        declared: Any = self.body_field.field_info.annotation
        # Reading a request tells the other members of a union from its first.
        model, *_ = get_args(declared) or [declared]

        async def read_then_handle(request: Request) -> Response:
            async def respond(turn: Turn) -> Response:
                return await handle(Admitted(request, turn, await turn.read(model)))

            service = await current_service(request)
            return await service.serve(request, respond)

        return read_then_handle


def solving_router() -> APIRouter:
    return APIRouter(
        route_class=SolvingRoute,
        tags=["solve"],
        strict_content_type=False,
        responses=problems(400, 401, 408, 413, 415, 422, 503),
        generate_unique_id_function=operation_id,
    )
