"""What the routes tell FastAPI for the OpenAPI document, beyond their models."""

from collections.abc import Mapping
from typing import Any

from fastapi import Body, FastAPI
from fastapi.routing import APIRoute

from ..errors import PROBLEM_JSON
from ..examples import read_example
from ..schemas.answer import Problem

DESCRIPTION = (
    "Turns a search backend's candidates into a relevant, varied page within a time budget. "
    "Every answer carries a proof of how close it is to the best possible page."
)
_ERRORS = {
    400: "The body is not readable JSON.",
    401: "The service has an API key, and it is missing or wrong.",
    408: "The body stalled.",
    413: "The body is too large.",
    415: "The body is compressed with something other than gzip or deflate.",
    422: "The request is invalid, or past a limit.",
    502: "The service has a scorer, and it failed.",
    503: "Overloaded or not ready; retry after `Retry-After` seconds.",
    504: "The service has a scorer, and it did not answer in time.",
}


def operation_id(route: APIRoute) -> str:
    """Also the method's name in generated clients."""
    return route.name


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    return {status: {"description": _ERRORS[status], "model": Problem} for status in statuses}


def body_with_examples(titles: Mapping[str, str]) -> Any:
    """`titles` maps the stem of a file in examples/ to its title in Swagger UI."""
    return Body(
        openapi_examples={
            name: {"summary": title, "value": read_example(name)} for name, title in titles.items()
        }
    )


def tidy_spec(app: FastAPI) -> None:
    """Add to FastAPI's document what a route cannot declare."""
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        spec = generate()
        for methods in spec["paths"].values():
            for operation in methods.values():
                _tidy_operation(operation)
        # Client generators would name a class after each of these titles.
        for schema in spec["components"]["schemas"].values():
            for field in schema.get("properties", {}).values():
                field.pop("title", None)
        return spec

    app.openapi = openapi  # type: ignore[method-assign]


def _tidy_operation(operation: dict[str, Any]) -> None:
    if "401" in operation["responses"]:
        # The empty entry makes the key optional.
        operation["security"] = [{}, {"apiKey": []}]
    for status, response in operation["responses"].items():
        if int(status) >= 400:
            (content,) = response["content"].values()
            response["content"] = {PROBLEM_JSON: content}
