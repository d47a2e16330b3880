"""Seeded fuzzing of the code that reads bodies."""

import json
import math
import random

import pytest

from app.errors import RequestError
from app.examples import read_example
from app.schemas.parsing import parse_json
from app.services.direct import ROUTES as MODELS
from app.services.warm_up import warm_up
from app.settings import Limits
from benchmarks.routes import ROUTES
from tests.app.helpers import FUZZ_SCALE, answer_directly

VALUES = [
    *(None, True, 0, 1, -1, 2, 0.5, 5e-324, 1e-160, 1e160, 1.7e308, -1.7e308, 2**63, 10**400),
    *(math.nan, "", "a", "none", "\ud83d", [], {}, [0], [[]], ["a"], [101], [1e308] * 3),
    *("1", "-0.5e3", "true", "1e999", 1.0, 2.0**53, "[1,2]", "{{1},{2,3}}", "{1:2}/3"),
    *(["1", "2"], [[1, 2]], [[1], [2]], [None], [math.nan], [["a"]], {"a": "1"}),
    *(["AAAAAA=="], "[]", "AAAA", "////", "/" * 64, "e\u0301", -(2**63) + 1),
]


def random_value(rng, depth=0):
    text = "".join(rng.choices('\\",[{ é', k=rng.randrange(6)))
    if depth and (depth > 3 or rng.random() < 0.5):
        return rng.choice([text, 1.5, None])
    members = [random_value(rng, depth + 1) for _ in range(rng.randint(1, 4))]
    return rng.choice([members, {f"{text}{n}": member for n, member in enumerate(members)}])


def count_members(value):
    return sum(map(len, containers(value)))


def test_values_are_counted_exactly_whatever_the_strings_hold():
    rng = random.Random(0)
    for _ in range(500 * FUZZ_SCALE):
        document = [random_value(rng), 0]
        body, count = json.dumps(document).encode(), count_members(document)
        assert parse_json(body, Limits(max_json_values=count)) == document
        with pytest.raises(RequestError, match="max_json_values"):
            parse_json(body, Limits(max_json_values=count - 1))


def containers(value):
    if isinstance(value, dict | list) and value:
        yield value
        for member in value.values() if isinstance(value, dict) else value:
            yield from containers(member)


@pytest.mark.parametrize("kind", MODELS)
def test_any_value_in_any_place_gets_an_answer_or_a_refusal(kind):
    route = next(route for route in ROUTES if route.path == f"/v1/{kind}")
    warm_up()
    rng, schema = random.Random(0), MODELS[kind][0].model_json_schema()["properties"]
    choices = {name: field.get("anyOf", [field])[0].get("enum") for name, field in schema.items()}
    for _ in range(300 * FUZZ_SCALE):
        request = read_example(rng.choice(list(route.examples)))
        request |= {name: rng.choice(among) for name, among in choices.items() if among}
        for _ in range(rng.randint(1, 3)):
            target = rng.choice([request, *containers(request)])
            places = list(target) if isinstance(target, dict) else range(len(target))
            place = rng.choice(list(schema) if target is request else places)
            target[place] = json.loads(json.dumps(rng.choice(VALUES)))
        try:
            answer = answer_directly(kind, request, cut_to_ms=3)
        except RequestError:
            continue
        assert "stage_failed" not in json.dumps(answer, allow_nan=False), request
        assert None not in answer.get("objective", {}).values(), request
