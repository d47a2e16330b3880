"""Quoted numbers and flags, and whole floats, wherever the schema allows the clean form."""

from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from solvers.inputs.coercion import as_flag, as_id, as_number

Schema = dict[str, Any]

# These have readings of their own.
_SKIPPED = ("items", "documents", "texts", "distances")


class _Shape(NamedTuple):
    """What a schema allows at one place."""

    types: set[str]
    takes_any_string: bool
    # By key; under None, that of any other key or of a list's entries.
    members: dict[str | None, "_Shape"]


def tidy_fields(model: type[BaseModel], document: dict[str, Any]) -> dict[str, Any]:
    shapes = _shape_of(model).members
    return {key: _tidy(value, shapes.get(key)) for key, value in document.items()}


def _tidy(value: Any, shape: _Shape | None) -> Any:
    if shape is None:
        return value
    types, takes_any_string, members = shape
    if isinstance(value, dict):
        return {key: _tidy(v, members.get(key, members.get(None))) for key, v in value.items()}
    if isinstance(value, list):
        return [_tidy(entry, members.get(None)) for entry in value]
    is_numeric = "number" in types or "integer" in types
    if is_numeric and not takes_any_string:
        value = as_number(value)
    if "boolean" in types and (isinstance(value, str) or not is_numeric):
        return as_flag(value)
    return as_id(value) if "integer" in types and "number" not in types else value


@cache
def _shape_of(model: type[BaseModel]) -> _Shape:
    schema = model.model_json_schema()
    fields = {name: field for name, field in schema["properties"].items() if name not in _SKIPPED}
    return _shape({"properties": fields}, schema.get("$defs", {}))


def _shape(schema: Schema, definitions: dict[str, Schema]) -> _Shape:
    types: set[str] = set()
    members: dict[str | None, _Shape] = {}
    takes_any_string = False
    for choice in _choices(schema, definitions):
        kinds = choice.get("type", [])
        types.update([kinds] if isinstance(kinds, str) else kinds)
        takes_any_string |= kinds == "string" and not choice.keys() & {"enum", "const"}
        rest = choice.get("items") or choice.get("additionalProperties")
        inner = choice.get("properties", {}) | ({None: rest} if isinstance(rest, dict) else {})
        members |= {key: _shape(member, definitions) for key, member in inner.items()}
    return _Shape(types, takes_any_string, members)


def _choices(schema: Schema, definitions: dict[str, Schema]) -> list[Schema]:
    if "$ref" in schema:
        return [definitions[schema["$ref"].rpartition("/")[2]]]
    nested = [choice for each in schema.get("anyOf", ()) for choice in _choices(each, definitions)]
    return nested or [schema]
