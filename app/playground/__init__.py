"""The playground: static files that call the public routes, as any other client would."""

from collections.abc import Awaitable, Callable
from importlib.resources import files

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response

_MEDIA_TYPES = {
    "css": "text/css",
    "html": "text/html",
    "js": "text/javascript",
    "json": "application/json",
    "svg": "image/svg+xml",
}
_HEADERS = {
    # Should a request's text ever be taken for markup, it still can run nothing and reach no one.
    "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'none'",
    "cache-control": "no-cache",
}


def add_playground(pages: Starlette) -> None:
    """One route for each file, so that no path from a caller reaches the file system."""
    for file in (files(__name__) / "static").iterdir():
        if media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]):
            path = "/" if file.name == "index.html" else f"/playground/{file.name}"
            pages.add_route(path, _sender(file.read_bytes(), media_type))


def _sender(content: bytes, media_type: str) -> Callable[[Request], Awaitable[Response]]:
    async def send(_: Request) -> Response:
        return Response(content, headers=_HEADERS, media_type=media_type)

    return send
