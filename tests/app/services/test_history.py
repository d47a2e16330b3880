"""Items from earlier pages or turns, which need not be among the candidates."""

import pytest

from tests.app.helpers import ask, both_routes, make_items, refusal

on_both_routes = pytest.mark.parametrize("path", both_routes)


def unscored(items):
    return [{key: value for key, value in item.items() if key != "score"} for item in items]


@on_both_routes
def test_history_is_the_same_as_sending_the_items_and_showing_them(client, path):
    items, earlier = make_items()[3:], make_items()[:3]
    ids = [item["id"] for item in earlier]
    expected = ask(client, path, items=items + unscored(earlier), shown=[*ids, "item-5"], k=4)
    answer = ask(client, path, items=items, history=earlier + earlier[:1], shown=["item-5"], k=4)
    assert (answer["items"], answer["warnings"]) == (expected["items"], [])
    assert answer["objective"] == expected["objective"]


@on_both_routes
def test_an_item_that_is_found_again_is_not_returned(client, path):
    items = make_items(5)
    history = [items[0] | {"group": "as it was then", "score": -99}, {"id": "item-2"}]
    answer = ask(client, path, items=items, history=history)
    expected = ask(client, path, items=items, shown=["item-0", "item-2"])
    assert answer["objective"] == expected["objective"]
    assert (sorted(answer["ids"]), answer["warnings"]) == (["item-1", "item-3", "item-4"], [])


def test_history_counts_for_rules_in_its_order(client):
    items = [{"id": name, "score": -n, "author": name} for n, name in enumerate("ab")]
    rules = [{"field": "author", "max": 1, "window": 2, "across_pages": True}]
    for authors, first in [("ba", "b"), ("ab", "a")]:
        history = [{"id": f"old-{name}", "author": name} for name in authors]
        assert (
            ask(client, "/v1/select", items=items, history=history, rules=rules)["ids"][0] == first
        )


def test_no_items_give_no_page(client):
    assert ask(client, "/v1/select", items=[], history=make_items(2))["ids"] == []


@pytest.mark.parametrize(
    ("fields", "place", "words"),
    [
        ({"history": [{"id": "old", "embedding": [1, 2]}]}, "history[0].embedding", "'old'"),
        ({"history": [{"id": "old", "text": 5}]}, "history[0].text", "'old'"),
        ({"history": ["item-0"]}, "history[0]", "object"),
        ({"history": [{"id": "old"}], "distances": [1, 1, 1]}, "history[0].id", "`distances`"),
        ({"history": [{"id": n} for n in range(1001)]}, "history", "1,000"),
    ],
)
def test_a_fault_is_placed_in_history(client, fields, place, words):
    found, message = refusal(client, "/v1/select", items=make_items(3), **fields)
    assert found == place
    assert words in message


def test_min_score_asks_no_score_of_history_or_slots_when_the_search_found_nothing(client):
    fields = {"history": [{"id": "old"}], "min_score": 0.5}
    assert ask(client, "/v1/select", items=[], **fields)["ids"] == []
    slots = [{"id": "ad", "position": 3}]
    assert ask(client, "/v1/select", items=[{"id": "ad"}], slots=slots, **fields)["ids"] == ["ad"]
    assert refusal(client, "/v1/select", items=[{"id": "hit"}], **fields)[0] == "min_score"


def test_history_needs_a_number_only_for_a_total_that_counts_it(client):
    fields = {"items": [{"id": n, "tokens": 3} for n in range(2)], "history": [{"id": "old"}]}
    rule = {"field": "tokens", "max_total": 4}
    assert ask(client, "/v1/select", rules=[rule], **fields)["ids"] == [0]
    place, _ = refusal(client, "/v1/select", rules=[rule | {"across_pages": True}], **fields)
    assert place == "history[0].tokens"
