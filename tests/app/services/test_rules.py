"""Rules for a page, by id and by the items' own keys."""

import pytest

from app.examples import read_example
from tests.app.helpers import ask, refusal, warnings_of

SELECT = "/v1/select"


def items_with(key, values):
    return [{"id": f"i{n}", "score": -n, key: value} for n, value in enumerate(values)]


def test_a_key_is_read_and_not_warned_of_only_when_a_rule_names_it(client):
    items = [item | {"colour": "red"} for item in items_with("brand", "aab")]
    answer = ask(client, SELECT, items=items, k=2, rules=[{"field": "brand", "max": 1}])
    assert answer["ids"] == ["i0", "i2"]
    assert warnings_of(answer) == {"ignored_keys": "These keys of items were ignored: 'colour'."}


def test_values_are_read_as_leniently_as_groups_and_a_boolean_is_no_integer(client):
    values = [1, "1", 1.0, [1], True, True, "", None, [], "é", "e\u0301", ["x", "é"]]
    rules = [{"field": "brand", "max": "1", "soft": "false"}]
    answer = ask(client, SELECT, items=items_with("brand", values), k=12, rules=rules)
    assert answer["ids"] == ["i0", "i4", "i6", "i7", "i8", "i9"]
    assert "rules[0] on 'brand'" in warnings_of(answer)["short_answer"]


def test_a_misspelt_field_is_told_the_nearest_key(client):
    answer = ask(
        client, SELECT, items=items_with("brand", "ab"), rules=[{"field": "band", "max": 1}]
    )
    assert "Did you mean 'brand'?" in warnings_of(answer)["no_field"]


def test_similar_holds_ids_and_is_absent_unless_asked_for(client):
    request = read_example("rules-rag")
    similar = {item["id"]: item["similar"] for item in ask(client, SELECT, **request)["items"]}
    assert similar["manual-12"] == ["mirror-12"]
    assert "similar" not in ask(client, SELECT, **request | {"similar": None})["items"][0]


def test_topics_by_degree_are_for_select_alone(client):
    items = items_with("topics", [{"a": 0.2, "b": "0.3"}, {"a": 0.9}, ["b"]])
    answer = ask(client, SELECT, items=items, k=2, weights={"coverage": 1})
    assert (answer["ids"], answer["objective"]["value"]) == (["i1", "i2"], pytest.approx(1.9))
    assert "only /v1/select" in " ".join(refusal(client, "/v1/rank", items=items))


@pytest.mark.parametrize(
    "fields", [{"rules": []}, {"min_score": 0}, {"duplicate_distance": 0.1}, {"similar": 1}]
)
def test_rank_names_the_route_that_takes_rules(client, fields):
    assert "/v1/select" in " ".join(refusal(client, "/v1/rank", items=[], **fields))


TOTAL = {"field": "size", "max_total": 5}


@pytest.mark.parametrize(
    ("sizes", "fields", "words"),
    [
        ([1, 2], {"rules": [TOTAL, {"field": "size"}]}, ["rules[1]", "neither", "send one"]),
        ([1, 2], {"rules": [TOTAL | {"max": 1}]}, ["rules[0]", "both", "send one"]),
        ([1, None], {"rules": [TOTAL]}, ["items[1].size", "missing", "rules[0]", "'i1'"]),
        ([1, "big"], {"rules": [TOTAL]}, ["items[1].size", "not a number", "rules[0]"]),
        ([1, 10**400], {"rules": [TOTAL]}, ["items[1].size", "infinite"]),
        ([1, {"a": 1}], {"rules": [{"field": "size", "max": 1}]}, ["items[1].size", "a string"]),
        ([1, [*range(257)]], {"rules": [{"field": "size", "max": 1}]}, ["at most 256"]),
        ([3, 3], {"rules": [TOTAL], "pinned": ["i0", "i1"]}, ["pinned[1]", "rules[0]", "'i1'"]),
        ([1, 2], {"rules": [TOTAL] * 17}, ["rules", "16"]),
        ([1, 2], {"rules": [TOTAL], "algorithm": "dpp"}, ["rules[0]", "auto, greedy or exact"]),
        ([1, 2], {"similar": 101}, ["similar", "100"]),
    ],
)
def test_a_bad_rule_is_named_with_its_cure(client, sizes, fields, words):
    said = " ".join(refusal(client, SELECT, items=items_with("size", sizes), **fields))
    assert [word for word in words if word not in said] == [], said


def test_a_quoted_boolean_is_that_boolean(client):
    items = items_with("promoted", [True, "true", False])
    answer = ask(client, SELECT, items=items, k=2, rules=[{"field": "promoted", "max": 1}])
    assert (answer["ids"], answer["warnings"]) == (["i0", "i2"], [])


def test_a_total_alone_gives_no_variety(client):
    rules = [{"field": "tokens", "max_total": 9}]
    answer = ask(client, SELECT, items=items_with("tokens", [1, 2, 3]), rules=rules)
    assert list(warnings_of(answer)) == ["no_distances"]


def test_under_a_total_a_short_answer_names_only_the_most_that_fit(client):
    items = [item | {"tokens": 5} for item in items_with("brand", "aabbcc")]
    items[-1]["tokens"] = items[-2]["tokens"] = 20
    rules = [{"field": "brand", "max": 1}, {"field": "tokens", "max_total": 20}]
    answer = ask(client, SELECT, items=items, k=5, rules=rules)
    assert answer["ids"] == ["i0", "i2"]
    assert warnings_of(answer)["short_answer"].startswith("At most 3 of the 5")
