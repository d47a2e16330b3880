"""The playground's files."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Response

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
# Read at once, so that no path from a caller reaches the file system.
_FILES = {
    file.name: (file.read_bytes(), media_type)
    for file in (Path(__file__).parents[1] / "playground" / "static").iterdir()
    if (media_type := _MEDIA_TYPES.get(file.name.rpartition(".")[2]))
}

router = APIRouter(include_in_schema=False)


@router.get("/")
async def playground() -> Response:
    return await playground_file("index.html")


@router.get("/playground/{name}")
async def playground_file(name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404)
    content, media_type = _FILES[name]
    return Response(content, headers=_HEADERS, media_type=media_type)
