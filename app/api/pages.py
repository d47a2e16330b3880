"""The playground's files, and the route that its map calls. None of them is part of the API."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response

from ..playground.distances import MAX_POINTS, distances_among
from ..schemas.requests import SelectRequest
from .deps import CurrentSolver, json_body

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


@router.post("/playground/distances")
async def playground_distances(
    body: Annotated[SelectRequest, json_body(SelectRequest)],
    solver: CurrentSolver,
    index: Annotated[list[int], Query(max_length=MAX_POINTS, default_factory=list)],
) -> dict[str, Any]:
    return await solver.run(partial(distances_among, set(index)), body)


@router.get("/playground/{name}")
async def playground_file(name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404)
    content, media_type = _FILES[name]
    return Response(content, headers=_HEADERS, media_type=media_type)
