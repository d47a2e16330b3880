"""Pinned items, paging and group limits, by id."""

from collections import Counter

import pytest

from tests.app.helpers import (
    answer_of,
    ask,
    both_routes,
    make_items,
    problem_of,
    refusal,
    send,
    warnings_of,
)

pytestmark = pytest.mark.parametrize("path", both_routes)

GROUPS = {item["id"]: item["group"] for item in make_items()}


def test_every_algorithm_honours_the_constraints_or_names_one_that_does(client, path):
    constraints = {
        "pinned": ["item-9", "item-4"],
        "shown": ["item-0"],
        "max_per_group": 1,
        "group_limits": {"group-2": {"min": 3}},
    }
    for algorithm in client.get("/v1/info").json()["algorithms"][path.removeprefix("/v1/")]:
        fields = {"k": 5, "algorithm": algorithm, "time_budget_ms": 100, **constraints}
        response = send(client, path, items=make_items(), **fields)
        if response.status_code == 422 and algorithm not in ("auto", "greedy", "exact"):
            assert "auto" in problem_of(response, 422)["detail"]
            continue
        ids = answer_of(response)["ids"]
        assert ids[:2] == ["item-9", "item-4"]
        assert Counter(map(GROUPS.get, ids)) == {"group-0": 1, "group-1": 1, "group-2": 3}


@pytest.mark.parametrize("cap", [None, 1])
@pytest.mark.parametrize("algorithm", ["auto", "greedy", "exact"])
def test_paging_neither_repeats_nor_loses_an_item(client, path, algorithm, cap):
    fields = {"items": make_items(), "k": 5, "algorithm": algorithm, "max_per_group": cap}
    shown = []
    while page := ask(client, path, shown=shown, **fields)["ids"]:
        assert not set(page) & set(shown)
        shown += page
    assert sorted(shown) == sorted(GROUPS)


def test_a_second_page_avoids_what_the_first_one_showed(client, path):
    subjects = ["cars", "cars", "cats"]
    items = [{"id": index, "score": 1, "topics": name} for index, name in enumerate(subjects)]
    assert ask(client, path, items=items, k=1, shown=[0])["ids"] == [2]


def test_a_cap_that_shortens_the_answer_is_a_warning(client, path):
    answer = ask(client, path, items=make_items(), k=5, max_per_group=1)
    assert sorted(map(GROUPS.get, answer["ids"])) == ["group-0", "group-1", "group-2"]
    assert "short_answer" in warnings_of(answer)


def test_an_integer_group_is_limited_by_its_name(client, path):
    items = [{"id": index, "group": index // 3} for index in range(6)]
    assert ask(client, path, items=items, k=3, group_limits={"0": {"max": 0}})["ids"] == [3, 4, 5]


def test_an_unknown_shown_id_is_a_warning(client, path):
    answer = ask(client, path, items=[{"id": 1}, {"id": 2}], shown=["1", 2, 2])
    assert answer["ids"] == [1]
    assert "A string and an integer are different ids" in warnings_of(answer)["unknown_shown"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"pinned": ["absent"]}, ["pinned[0]", "'absent'"]),
        ({"pinned": ["item-1", "item-1"]}, ["pinned[1]", "twice", "'item-1'"]),
        ({"pinned": ["item-1"], "shown": ["item-1"]}, ["pinned", "shown", "'item-1'"]),
        ({"pinned": ["item-1", "item-2"], "k": 1}, ["pinned", "k is 1"]),
        ({"pinned": ["item-0", "item-3"], "max_per_group": 1}, ["pinned", "max_per_group"]),
        ({"group_limits": {"group-0": {"min": 2, "max": 1}}}, ["group-0", "min", "max"]),
        ({"group_limits": {"group-0": {"min": 3}}, "k": 2}, ["group_limits", "k is 2"]),
    ],
)
def test_contradictory_constraints_are_named(client, path, fields, words):
    said = " ".join(refusal(client, path, items=make_items(), **fields))
    assert [word for word in words if word not in said] == []


def test_a_minimum_falls_to_what_the_items_allow(client, path):
    answer = ask(client, path, items=make_items(), k=6, group_limits={"group-0": {"min": 5}})
    assert Counter(map(GROUPS.get, answer["ids"]))["group-0"] == 4
    assert "group_exhausted" in warnings_of(answer)


def test_only_a_pinned_or_shown_item_needs_no_score(client, path):
    items = [*make_items(3), {"id": "ad", "topics": "x"}, {"id": "old", "topics": "y"}]
    assert ask(client, path, items=items, pinned=["ad"], shown=["old"])["ids"][0] == "ad"
    assert refusal(client, path, items=items, pinned=["ad"])[0] == "items[4].score"
