"""The OpenAPI document. `python -m app.spec` prints it."""

import json
from functools import cache
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from app.errors import PROBLEM_JSON
from app.examples import read_example
from app.routes import ROUTES, Route
from app.schemas.answer import Health, Info, Problem

VERSION = version("search-diversifier")

_SCHEMAS = "#/components/schemas/"
_DESCRIPTION = (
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
    503: "Overloaded or not ready; retry after `Retry-After` seconds.",
}
# The empty entry makes the key optional.
_SECURITY: list[dict[str, list[str]]] = [{}, {"apiKey": []}]


class _Schemas(GenerateJsonSchema):
    """Fields keep their order, and go without a title that only repeats their name."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: Any, parent_key: str | None = None) -> Any:
        return value


@cache
def build_spec() -> dict[str, Any]:
    models: list[type[BaseModel]] = [Info, Health, Problem]
    models += [model for route in ROUTES for model in (route.request, route.answer)]
    _, schemas = models_json_schema(
        [(model, "validation") for model in models],
        ref_template=_SCHEMAS + "{model}",
        schema_generator=_Schemas,
    )
    text = {"text/plain": {"schema": {"type": "string"}}}
    key = {"type": "http", "scheme": "bearer", "description": "Only if the service has a key."}
    return {
        "openapi": "3.1.0",
        "info": {"title": "search-diversifier", "version": VERSION, "description": _DESCRIPTION},
        "paths": {
            **{route.path: {"post": _solving(route)} for route in ROUTES},
            "/v1/info": _page("info", "Version, limits and algorithms", _json(Info), 401),
            "/healthz": _page("health", "Whether the service is alive", _json(Health)),
            "/readyz": _page("readiness", "Whether it is taking work", _json(Health), 503),
            "/metrics": _page("metrics", "Prometheus metrics, over all workers", text, 401),
        },
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"apiKey": key}},
    }


def _solving(route: Route) -> dict[str, Any]:
    examples = {
        name: {"summary": title, "value": read_example(name)}
        for name, title in route.examples.items()
    }
    content = {"application/json": {"schema": _reference(route.request), "examples": examples}}
    return _operation("solve", route.name, route.summary, _json(route.answer), *_ERRORS) | {
        "description": route.description,
        "requestBody": {"required": True, "content": content},
    }


def _page(name: str, summary: str, content: dict[str, Any], *errors: int) -> dict[str, Any]:
    return {"get": _operation("operate", name, summary, content, *errors)}


def _operation(
    tag: str, name: str, summary: str, content: dict[str, Any], *errors: int
) -> dict[str, Any]:
    problem = {PROBLEM_JSON: {"schema": _reference(Problem)}}
    return {
        "tags": [tag],
        "operationId": name,
        "summary": summary,
        **({"security": _SECURITY} if 401 in errors else {}),
        "responses": {
            "200": {"description": "Success.", "content": content},
            **{str(code): {"description": _ERRORS[code], "content": problem} for code in errors},
        },
    }


def _json(model: type[BaseModel]) -> dict[str, Any]:
    return {"application/json": {"schema": _reference(model)}}


def _reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": _SCHEMAS + model.__name__}


if __name__ == "__main__":
    print(json.dumps(build_spec(), indent=2))
