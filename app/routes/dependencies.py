"""What routes share. Each is async, so that FastAPI spends no thread on it."""

from typing import Annotated

from fastapi import Depends, Request
from fastapi.requests import HTTPConnection
from fastapi.security import HTTPBearer

from ..runtime.api_key import check_key
from ..runtime.exchange import exchange_of
from ..runtime.service import Service


async def current_service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


class _ApiKey(HTTPBearer):
    async def __call__(self, request: HTTPConnection) -> None:
        headers = exchange_of(request.scope).headers
        check_key(request.app.state.service.settings, headers.get("authorization", ""))


CurrentService = Annotated[Service, Depends(current_service)]
require_key = _ApiKey(scheme_name="apiKey", description="Only if the service has a key.")
