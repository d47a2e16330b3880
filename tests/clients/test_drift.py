"""The client's types have the fields, and the choices, of the published spec."""

import json
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import pytest

from diversifier_client import Page, request

SPEC = json.loads((Path(__file__).parents[2] / "openapi" / "openapi.json").read_text("utf-8"))
SCHEMAS = SPEC["components"]["schemas"]


def alternatives(schema):
    """The schema, and all that it may stand for or hold."""
    yield schema
    if "$ref" in schema:
        yield from alternatives(SCHEMAS[schema["$ref"].rpartition("/")[2]])
    held = [schema.get("items"), schema.get("additionalProperties")]
    for inner in [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *held]:
        if isinstance(inner, dict):
            yield from alternatives(inner)


def parts(hint):
    yield hint
    for argument in get_args(hint):
        yield from parts(argument)


def object_in(schema):
    return next(one for one in alternatives(schema) if "properties" in one)


def assert_same(hints, schema, path):
    """Follows both down through every object that the client has a type for."""
    properties = object_in(schema)["properties"]
    assert hints.keys() == properties.keys(), path
    for name, hint in hints.items():
        choices = {c for part in parts(hint) if get_origin(part) is Literal for c in get_args(part)}
        if choices:
            ones = list(alternatives(properties[name]))
            allowed = {choice for one in ones for choice in one.get("enum", [one.get("const")])}
            assert choices == allowed - {None}, f"{path}.{name}"
        for part in parts(hint):
            if hasattr(part, "__required_keys__"):
                assert_same(get_type_hints(part), properties[name], f"{path}.{name}")


@pytest.mark.parametrize(
    ("route", "fields"), [("select", request.SelectFields), ("rank", request.RankFields)]
)
def test_the_keywords_are_the_requests_fields(route, fields):
    body = SPEC["paths"][f"/v1/{route}"]["post"]["requestBody"]["content"]["application/json"]
    assert_same(get_type_hints(fields) | {"items": request.Item}, body["schema"], route)


def test_a_page_has_the_fields_of_both_answers():
    properties = {}
    for route in ("select", "rank"):
        answer = SPEC["paths"][f"/v1/{route}"]["post"]["responses"]["200"]["content"]
        properties |= object_in(answer["application/json"]["schema"])["properties"]
    hints = get_type_hints(Page)
    del hints["error"]
    assert_same(hints, {"properties": properties}, "answer")
