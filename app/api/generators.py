"""Rewrites the OpenAPI document's schemas so that client generators can handle them.

Each rewrite allows the same JSON. `tests/clients/check_generated.py` runs the generators.
"""

from typing import Any

Schema = dict[str, Any]

_NULL = {"type": "null"}
_ITEM_ID = {"$ref": "#/components/schemas/ItemId"}
_ANY_VALUE = {"$ref": "#/components/schemas/AnyValue"}
_INT64 = {"format": "int64"}
_MAX_INT32 = 2**31 - 1


def adapt_to_generators(spec: dict[str, Any]) -> None:
    schemas = spec["components"]["schemas"]
    id_types = [_adapted(member) for member in schemas["Item"]["properties"]["id"]["anyOf"]]
    for limit in schemas["Limits"]["properties"].values():
        limit.update(_INT64)
    schemas = {name: _adapted(schema) for name, schema in schemas.items()} | {
        "ItemId": {"description": "A string or a 64-bit integer.", "anyOf": id_types},
        "AnyValue": {"description": "Any JSON. It marks the fields that are an `Object` in Java."},
    }
    spec["components"]["schemas"] = dict(sorted(schemas.items()))
    for methods in spec["paths"].values():
        for operation in methods.values():
            for body in [operation.get("requestBody", {}), *operation["responses"].values()]:
                for content in body.get("content", {}).values():
                    content["schema"] = _adapted(content["schema"])


def _adapted(schema: Schema) -> Schema:
    if "anyOf" in schema:
        return _adapted_union(schema)
    schema = schema | _number_format(schema)
    if "properties" in schema:
        schema["properties"] = {name: _adapted(one) for name, one in schema["properties"].items()}
    for keyword in ("items", "additionalProperties"):
        if isinstance(schema.get(keyword), dict):
            schema[keyword] = _adapted(schema[keyword])
    return schema


def _adapted_union(schema: Schema) -> Schema:
    rest = {keyword: value for keyword, value in schema.items() if keyword != "anyOf"}
    null = [_NULL] if _NULL in _members(schema) else []
    members = [_adapted(member) for member in _members(schema) if member != _NULL]
    # With one type for all ids, those of an answer can be sent back as `shown`.
    if {member.get("type") for member in members} == {"string", "integer"}:
        return rest | ({"anyOf": [_ITEM_ID, _NULL]} if null else _ITEM_ID)
    # openapi-generator makes a Java class for each union, which does not compile if a member is an
    # array or a map. Beside this `oneOf`, which always holds, it makes the field an `Object`.
    if len(members) > 1:
        rest["oneOf"] = [_ANY_VALUE]
    # openapi-typescript makes a field required if its default is at the top.
    if "default" in rest:
        members[-1] = members[-1] | {"default": rest.pop("default")}
    return rest | {"anyOf": members + null}


def _members(schema: Schema) -> list[Schema]:
    if "anyOf" not in schema:
        return [schema]
    return [inner for member in schema["anyOf"] for inner in _members(member)]


def _number_format(schema: Schema) -> Schema:
    """Without a format, Java gets a 32-bit integer or a BigDecimal."""
    types = schema.get("type", ())
    if "number" in types:
        return {"format": "double"}
    largest = schema.get("maximum") or schema.get("exclusiveMaximum") or 0
    return _INT64 if "integer" in types and largest > _MAX_INT32 else {}
