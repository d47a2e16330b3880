"""What the OpenAPI document needs beyond what FastAPI reads from the routes."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import APIRouter, FastAPI
from fastapi.routing import APIRoute
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from ..errors import PROBLEM_JSON
from ..examples import read_example
from ..schemas.requests import RankRequest, SelectRequest
from ..schemas.rerank import RerankRequest, TextsRequest
from ..schemas.responses import Problem
from .generators import adapt_to_generators

DESCRIPTION = (
    "Turns a search backend's candidates into a relevant, varied page within a time budget. "
    "Every answer carries a proof of how close it is to the best possible page."
)
_REF = "#/components/schemas/{model}"
# Bodies are read by a dependency, so FastAPI does not see these.
_REQUEST_MODELS = (SelectRequest, RankRequest, RerankRequest, TextsRequest)
_API_KEY = {"type": "http", "scheme": "bearer", "description": "Only if the service has a key."}
_ERRORS = {
    400: "The body is not readable JSON.",
    401: "The service has an API key, and it is missing or wrong.",
    408: "The body stalled.",
    413: "The body is too large.",
    415: "The Content-Encoding or the charset is not supported.",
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


def solving_router() -> APIRouter:
    return APIRouter(
        tags=["solve"],
        responses=problems(400, 401, 408, 413, 415, 422, 503),
        generate_unique_id_function=operation_id,
    )


def request_body(
    models: Sequence[type[BaseModel]],
    examples: Mapping[str, str],
    response: type[BaseModel] | None = None,
) -> dict[str, Any]:
    """A route's `openapi_extra`. `examples` maps the stem of a file in examples/ to its title.

    `response` is documented in place of the route's return type.
    """
    schemas = [_reference(model) for model in models]
    content = {
        "schema": schemas[0] if len(schemas) == 1 else {"anyOf": schemas},
        "examples": {
            name: {"summary": title, "value": read_example(name)}
            for name, title in examples.items()
        },
    }
    extra: dict[str, Any] = {
        "requestBody": {"required": True, "content": {"application/json": content}}
    }
    return extra | ({"x-response": _reference(response)} if response else {})


def customize_openapi(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        is_new = app.openapi_schema is None
        spec = generate()
        if is_new:
            _complete(spec)
            adapt_to_generators(spec)
        return spec

    app.openapi = openapi  # type: ignore[method-assign]


def _reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _REF.format(model=model.__name__)}


def _complete(spec: dict[str, Any]) -> None:
    _, requests = models_json_schema(
        [(model, "validation") for model in _REQUEST_MODELS], ref_template=_REF
    )
    schemas = dict(sorted((spec["components"]["schemas"] | requests["$defs"]).items()))
    spec["components"] = {"schemas": schemas, "securitySchemes": {"apiKey": _API_KEY}}
    # Client generators would name a class after each of these titles.
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            field.pop("title", None)
    for methods in spec["paths"].values():
        for operation in methods.values():
            _complete_operation(operation)


def _complete_operation(operation: dict[str, Any]) -> None:
    responses = operation["responses"]
    if "401" in responses:
        # The empty entry makes the key optional.
        operation["security"] = [{}, {"apiKey": []}]
    if schema := operation.pop("x-response", None):
        responses["200"]["content"]["application/json"]["schema"] = schema
    for status, response in responses.items():
        if int(status) >= 400:
            (content,) = response["content"].values()
            response["content"] = {PROBLEM_JSON: content}
