"""What has several readings gets a warning that names the cause and the cure."""

import pytest

from tests.app.helpers import ask, both_routes, make_items, warnings_of

on_both_routes = pytest.mark.parametrize("path", both_routes)


def with_column(field, values):
    return [item | {field: value} for item, value in zip(make_items(), values, strict=False)]


@on_both_routes
@pytest.mark.parametrize(
    "key", ["distance", "_distance", "dist", "$dist", "vector_distance", "vector_score", "l2"]
)
def test_the_hint_for_a_distance_turns_the_order_round(client, path, key):
    message = warnings_of(ask(client, path, items=[{"id": 1, key: 0.2}]))["ignored_keys"]
    assert f"{key!r}, send it as 'score', with `lower_score_is_better`" in message


@on_both_routes
@pytest.mark.parametrize(
    ("scores", "lower", "is_warned"),
    [
        ([0.1, 0.2, 0.2, 0.4], False, True),
        ([0.1, 0.2, 0.2, 0.4], True, False),
        ([0.1, 0.3, 0.2, 0.4], False, False),
        ([1, 1, 1, 1], False, False),
        ([1, 2], False, False),
    ],
)
def test_scores_that_only_rise_are_doubted(client, path, scores, lower, is_warned):
    answer = ask(client, path, items=with_column("score", scores), lower_score_is_better=lower)
    assert ("rising_scores" in warnings_of(answer)) == is_warned


@on_both_routes
@pytest.mark.parametrize("scale", ["minmax", "rank", "none"])
@pytest.mark.parametrize("base", [2**59, -(2**63), 2**64 - 9])
@pytest.mark.parametrize("spell", [int, str])
def test_long_integer_scores_keep_their_last_digit(client, path, scale, base, spell):
    steps = [2, 7, 0, 5, 3]
    fields = {"items": with_column("score", [spell(base + step) for step in steps]), "k": 3}
    for lower, order in [(False, [1, 3, 4]), (True, [2, 0, 4])]:
        answer = ask(
            client, path, **fields, diversity=0, score_scale=scale, lower_score_is_better=lower
        )
        assert [pick["index"] for pick in answer["items"]] == order
    if scale == "minmax":
        short = ask(client, path, items=with_column("score", steps), k=3)
        assert ask(client, path, **fields)["objective"] == short["objective"]


@on_both_routes
def test_an_empty_string_is_no_group(client, path):
    items = with_column("group", ["", "", "", "a", "a"])
    answer = ask(client, path, items=items, k=4, max_per_group=1, diversity=0)
    assert [pick["index"] for pick in answer["items"]] == [0, 1, 2, 3]


@on_both_routes
@pytest.mark.parametrize("field", ["group", "topics"])
def test_names_that_look_alike_stay_apart_with_a_warning(client, path, field):
    items = with_column(field, ["Oak", "oak ", "ｏａｋ", "Elm"])
    answer = ask(client, path, items=items, k=4, max_per_group=1 if field == "group" else None)
    assert len(answer["ids"]) == 4
    assert "'Oak' and 'oak ' and 'ｏａｋ'." in warnings_of(answer)["similar_names"]


@on_both_routes
@pytest.mark.parametrize("name", ["MAPLE", "mapel"])
def test_a_setting_for_a_name_that_no_item_has_gets_the_nearest(client, path, name):
    items = [item | {"topics": item["group"]} for item in with_column("group", ["Maple", "Elm"])]
    settings = {"group_limits": {name: {"max": 1}}, "topics": {name: {"weight": 2}}}
    warnings = warnings_of(ask(client, path, items=items, **settings))
    for code in ("unknown_group", "unknown_topic"):
        assert f"{name!r} (did you mean 'Maple'?)" in warnings[code]


@on_both_routes
def test_an_id_is_found_in_any_unicode_form_and_returned_as_sent(client, path):
    items = with_column("id", ["a", "b", "cafe\u0301", "Zo\u00eb"])
    answer = ask(client, path, items=items, pinned=["caf\u00e9"], shown=["Zoe\u0308"])
    assert (answer["ids"][0], len(answer["ids"]), answer["warnings"]) == ("cafe\u0301", 3, [])


@pytest.mark.parametrize(
    ("item", "fields", "is_warned"),
    [
        ({}, {}, True),
        ({"group": "", "topics": [""], "embedding": []}, {"diversity": 0.9}, True),
        ({}, {"diversity": 0}, False),
        ({}, {"weights": {"relevance": 1}}, False),
        ({"group": "a"}, {}, False),
        ({"topics": "a"}, {}, False),
        ({"text": "a"}, {}, False),
    ],
)
def test_variety_with_nothing_to_compare_is_warned_of(client, item, fields, is_warned):
    answer = ask(client, "/v1/select", items=[{"id": n, **item} for n in range(3)], k=2, **fields)
    assert list(warnings_of(answer)) == ["no_distances"] * is_warned


def test_names_made_with_signs_are_different_words(client):
    texts = ["learn F#", "learn F#", "learn F", "learn F*"]
    items = [{"id": number, "text": text} for number, text in enumerate(texts)]
    assert sorted(ask(client, "/v1/select", items=items, k=3)["ids"]) == [0, 2, 3]


@pytest.mark.parametrize("field", ["group", "topics", "tags"])
@pytest.mark.parametrize(
    ("name", "is_warned"),
    [("{red,sale}", True), ("['red', 'sale']", True), ("{4f-9a}", False), ("Oak, red", False)],
)
def test_a_printed_list_stays_one_name_with_a_warning(client, field, name, is_warned):
    cap = {"max_per_group": 1} if field == "group" else {"rules": [{"field": field, "max": 1}]}
    answer = ask(client, "/v1/select", items=with_column(field, [name, "red"]), **cap)
    assert len(answer["ids"]) == 2
    assert list(warnings_of(answer)) == ["printed_list"] * is_warned
