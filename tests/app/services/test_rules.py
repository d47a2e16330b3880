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


def test_topics_by_degree_count_in_part_for_select_and_from_a_half_for_rank(client):
    items = items_with("topics", [{"a": 0.2, "b": "0.3"}, {"a": 0.9}, ["b"]])
    answer = ask(client, SELECT, items=items, k=2, weights={"coverage": 1})
    assert (answer["ids"], answer["objective"]["value"]) == (["i1", "i2"], pytest.approx(1.9))
    topics = ask(client, "/v1/rank", items=items, diversity=0)["topics"]
    assert topics == {"a": {"covered_at": 2}, "b": {"covered_at": 3}}


@pytest.mark.parametrize(
    "fields",
    [{"rules": []}, {"min_score": 0}, {"duplicate_distance": 0.1}, {"similar": 1}, {"slots": []}],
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
        (
            [1, {"a": 1}],
            {"rules": [{"field": "size", "max": 1}]},
            ["items[1].size", "single value"],
        ),
        ([1, [*range(257)]], {"rules": [{"field": "size", "max": 1}]}, ["at most 256"]),
        ([3, 3], {"rules": [TOTAL], "pinned": ["i0", "i1"]}, ["pinned[1]", "rules[0]", "'i1'"]),
        ([1, 2], {"rules": [TOTAL] * 17}, ["rules", "16"]),
        ([1, 2], {"rules": [TOTAL], "algorithm": "dpp"}, ["rules[0]", "auto, greedy or exact"]),
        ([1, 2], {"rules": [{"field": "size", "min": 1}]}, ["rules[0]", "value"]),
        ([1, 2], {"rules": [{"field": "size", "max": "few"}]}, ["rules[0]", "max", "integer"]),
        (
            [1, 2],
            {"rules": [{"field": "size", "value": {"a": 1}, "max": 1}]},
            ["rules[0]", "value"],
        ),
        ([1, 2], {"slots": [{"id": "ad", "position": 1}]}, ["slots[0]", "'ad'", "send that item"]),
        ([1, 2], {"slots": [{"id": "i1", "position": 0}]}, ["slots[0].position", "1"]),
        ([1, 2], {"slots": [{"id": "i1", "position": 1}], "shown": ["i1"]}, ["slots[0]", "'i1'"]),
        ([1, 2], {"slots": [{"id": "i1", "position": 1}] * 101}, ["slots", "100"]),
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


def test_a_slot_a_minimum_and_a_nested_cap_hold_and_are_explained(client):
    answer = ask(client, SELECT, **read_example("rules-shop"))
    assert (answer["ids"][2], answer["warnings"]) == ("ad-socks", [])
    assert {"barefoot", "winter"} <= set(answer["ids"])
    assert {"id": "racer", "reason": "rule", "rule": 1} in answer["dropped"]
    assert "dropped" not in ask(client, SELECT, **read_example("rules-shop") | {"explain": None})


def test_an_explanation_names_the_item_that_is_repeated_by_its_id(client):
    items = items_with("embedding", [[1, 0], [1, 0], [0, 1]])
    answer = ask(client, SELECT, items=items, k=2, explain="true", duplicate_distance=0.1)
    assert answer["dropped"] == [{"id": "i1", "reason": "duplicate", "because_of": "i0"}]


@pytest.mark.parametrize("value", [False, 9.99, 7, "used"])
def test_a_rule_with_a_value_counts_only_that(client, value):
    rules = [{"field": "kind", "value": value, "max": 1}]
    answer = ask(client, SELECT, items=items_with("kind", [value, value, "x", "x"]), rules=rules)
    assert answer["ids"] == ["i0", "i2", "i3"]
