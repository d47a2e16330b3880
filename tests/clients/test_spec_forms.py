"""The spec's rewritten schemas are plain JSON Schema, and still say what a request may hold."""

import pytest
from jsonschema_rs import Draft202012Validator

from benchmarks.routes import SPEC

KEYWORDS = """
    $ref additionalProperties allOf anyOf const contentEncoding default description enum examples
    exclusiveMaximum exclusiveMinimum format items maximum maxItems maxLength maxProperties minimum
    minItems minLength minProperties oneOf pattern properties propertyNames required title type
"""


def keywords(schema):
    yield from schema
    held = [schema.get(keyword) for keyword in ("items", "additionalProperties", "propertyNames")]
    for inner in [*held, *schema.get("anyOf", ()), *schema.get("properties", {}).values()]:
        if isinstance(inner, dict):
            yield from keywords(inner)


def test_every_keyword_is_one_of_json_schemas():
    used = {word for schema in SPEC["components"]["schemas"].values() for word in keywords(schema)}
    assert used <= set(KEYWORDS.split())


@pytest.mark.parametrize(
    ("item", "fields", "is_valid"),
    [
        ({"id": 2**64 - 1, "embedding": [0.5], "topics": ["a"], "group": 7}, {"k": None}, True),
        ({"id": "a", "embedding": "AACAPw==", "topics": {"a": 0.5}}, {"similar": 100}, True),
        ({"id": "a", "embedding": None, "topics": "a", "group": None}, {"breadth": "auto"}, True),
        ({"id": "a"}, {"distances": [[0]], "shown": [1, "b"]}, True),
        ({"id": "a", "embedding": {"7": 0.5}}, {}, False),
        ({"id": "a", "topics": {"a": 2}}, {}, False),
        ({"id": "a"}, {"similar": 101}, False),
        ({"id": "a"}, {"distances": True}, False),
    ],
)
def test_the_spec_and_the_service_agree(client, item, fields, is_valid):
    request = {"items": [item], **fields}
    validator = Draft202012Validator(SPEC | {"$ref": "#/components/schemas/SelectRequest"})
    assert validator.is_valid(request) == is_valid
    assert client.post("/v1/select", json=request).status_code == (200 if is_valid else 422)
