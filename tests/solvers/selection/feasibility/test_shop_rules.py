"""Values, minimums, paths, slots and explanations, one behaviour at a time."""

from decimal import Decimal

import numpy as np
import pytest

from solvers import Deadline, Dropped, InputError, rank, select
from solvers.selection import solve
from solvers.selection.feasibility import pages

NO_HURRY = 600_000


def by_score(count, **request):
    """Item 0 scores best, and nothing but the scores and the rules counts."""
    return select(scores=range(count, 0, -1), diversity=0, time_budget_ms=NO_HURRY, **request)


def page_of(column, rule, **request):
    rules, fields = [{"field": "own", **rule}], {"own": column}
    return by_score(len(column), rules=rules, fields=fields, **request).indices.tolist()


def said(result):
    return {notice.code: notice.message for notice in result.notices}


@pytest.mark.parametrize(
    "prices",
    [
        [4.99, "4.99", Decimal("4.990"), 5, 5.0, 5.5],
        np.array([4.99, 4.99, 4.99, 5, 5, 5.5], np.float32),
    ],
)
def test_equal_decimals_are_one_value(prices):
    assert page_of(prices, {"max": 1}) == [0, 3, 5]
    assert page_of(prices, {"value": 4.99, "max": 0}) == [3, 4, 5]


def test_false_is_no_value_unless_a_rule_names_it():
    flags = [False, False, True, True, None, 0, 0]
    assert page_of(flags, {"max": 1}) == [0, 1, 2, 4, 5]
    assert page_of(flags, {"value": False, "max": 1}) == [0, 2, 3, 4, 5, 6]
    assert by_score(7, groups=flags, max_per_group=1).indices.tolist() == [0, 1, 2, 4, 5]
    assert not by_score(2, rules=[{"field": "ad", "max": 1}], fields={"ad": [False] * 2}).notices


def test_a_path_goes_through_objects_and_lists_and_a_key_with_dots_wins():
    shops = [{"brand": {"name": "a"}}, {"brand.name": "a", "brand": {"name": "b"}}]
    shops += [[{"brand": {"name": "c"}}, {"brand": {"name": "a"}}], {"brand": "a"}, None, 7]
    rules = [{"field": "shop.brand.name", "max": 1}]
    assert by_score(6, rules=rules, fields={"shop": shops}).indices.tolist() == [0, 3, 4, 5]
    fields = {"shop": shops, "shop.brand.name": [None, "z", None, None, "z", None]}
    assert by_score(6, rules=rules, fields=fields).indices.tolist() == [0, 1, 3, 5]


def test_a_total_follows_a_path_too():
    rules, sizes = [{"field": "meta.size", "max_total": 5}], [{"size": n} for n in (4, 3, 1)]
    assert by_score(3, rules=rules, fields={"meta": sizes}).indices.tolist() == [0, 2]


def test_a_misspelt_path_or_value_is_told_the_nearest():
    fields = {"meta": [{"origin": "local"}]}
    result = by_score(1, rules=[{"field": "meta.orign", "max": 1}], fields=fields)
    assert "Did you mean 'meta.origin'?" in said(result)["no_field"]
    result = by_score(
        1, rules=[{"field": "meta.origin", "value": "Local", "min": 1}], fields=fields
    )
    assert "did you mean 'local'?" in said(result)["unknown_value"]


def test_a_min_takes_the_best_such_items_and_across_pages_counts_the_shown():
    origins, rule = [*"xxxxx", "local", "local", "local"], {"value": "local", "min": 2}
    assert page_of(origins, rule, k=4) == [0, 1, 5, 6]
    assert page_of(origins, rule, k=4, shown=[5]) == [0, 1, 6, 7]
    assert page_of(origins, rule | {"across_pages": True}, k=4, shown=[5]) == [0, 1, 2, 6]


@pytest.mark.parametrize("solver", [select, rank])
def test_a_group_min_falls_to_the_items_that_there_are(solver):
    request = {"topics": [["t"]] * 4, "scores": [4, 3, 2, 1], "groups": [None, "x", "x", "near"]}
    result = solver(**request, k=3, group_limits={"near": (2, None), "far": (1, 1)})
    assert sorted(result.indices) == [0, 1, 3]
    assert "from 2 to 1 for 'near', from 1 to 0 for 'far'" in said(result)["group_exhausted"]


def test_a_ranking_of_all_items_has_no_k_for_a_min_to_contradict():
    result = rank([["t"]] * 2, groups=["x", "y"], group_limits={"x": (5, None)})
    assert (len(result.indices), list(said(result))) == (2, ["group_exhausted"])


def test_a_min_that_time_kept_out_is_not_blamed_on_the_items(monkeypatch):
    """Each group has plenty of items, but the cap on brands makes a matching of them."""
    brands = np.append(np.random.default_rng(0).integers(150, size=450), np.arange(150))
    request = {
        "groups": np.arange(600) % 150,
        "group_limits": dict.fromkeys(range(150), (1, None)),
        "rules": [{"field": "brand", "max": 1}],
        "fields": {"brand": brands},
        "k": 150,
    }
    assert not by_score(600, **request).notices
    monkeypatch.setattr(pages, "_by_solvers", lambda *arguments: arguments[-2])
    result = select(scores=range(600, 0, -1), **request, time_budget_ms=Deadline(0))
    assert len({*brands[result.indices]}) == len(result.indices) > 100
    assert "group_exhausted" not in said(result)
    assert "raise time_budget_ms" in said(result)["out_of_time"]
    assert result.stopped_by == "deadline"


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "mmr", "qptas"])
def test_a_slot_holds_its_position_and_the_pins_go_around_it(algorithm):
    points = np.random.default_rng(0).normal(size=(8, 4))
    slots = [{"id": 7, "position": 4}, {"id": 6, "position": 1}, {"id": 5, "position": 10**30}]
    scores = [8, 7, 6, 5, None, None, None, None]
    page = select(points, scores, k=6, pinned=[4], slots=slots, algorithm=algorithm).indices
    assert (len(page), *page[[0, 1, 3, 5]]) == (6, 6, 4, 7, 5)


def test_a_window_keeps_its_distance_from_a_slot_on_both_sides():
    rule, slots = {"max": 1, "window": 3}, [{"id": 8, "position": 4}]
    page = page_of([*"aaa", *[None] * 5, "a"], rule, k=7, slots=slots)
    assert page == [0, 3, 4, 8, 5, 6, 1]


def test_slots_that_a_short_page_cannot_keep_apart_give_way_with_a_warning():
    slots = [{"id": 1, "position": 5}, {"id": 2, "position": 9}]
    rules, fields = [{"field": "ad", "max": 1, "window": 4}], {"ad": [False, True, True]}
    result = by_score(3, rules=rules, fields=fields, slots=slots)
    assert result.indices.tolist() == [0, 1]
    assert [(notice.code, notice.indices) for notice in result.notices] == [("slot_dropped", (2,))]


def test_explain_gives_each_kind_of_reason():
    texts = [
        "red trail shoe",
        "Red trail shoe.",
        "",
        "wool hat",
        "gas stove",
        "rain coat",
        "oak desk",
    ]
    request = {
        "texts": [*texts, "tin mug", "sale banner"],
        "scores": [9, 8.9, 8.8, 8.7, 8.6, 8.5, 8.4, 8.3, None],
        "fields": {"brand": [1, 2, 3, 4, 1, 5, 6, 7, 8], "local": [False] * 7 + [True, False]},
        "rules": [{"field": "brand", "max": 1}, {"field": "local", "value": True, "min": 1}],
        "shown": [3],
        "slots": [{"id": 8, "position": 2}],
        "k": 3,
    }
    assert select(**request).dropped == ()
    result = select(**request, explain=True)
    assert result.indices.tolist() == [0, 8, 7]
    assert result.dropped == (
        Dropped(1, "duplicate", because_of=0),
        Dropped(2, "blank"),
        Dropped(3, "shown"),
        Dropped(4, "rule", rule=0),
        Dropped(5, "rule", rule=1),
        Dropped(6, "rule", rule=1),
    )


def test_a_slot_without_a_score_is_outscored_by_nothing():
    result = select(scores=[3, 2, 1, None], k=2, slots=[{"id": 3, "position": 1}], explain=True)
    assert (result.indices.tolist(), result.dropped) == ([3, 0], ())


@pytest.mark.parametrize(
    ("request_", "wrong", "kept"),
    [
        ({"rules": [{"field": "own", "max": 1, "window": 2}]}, [0, 2, 3, 1], [0, 2]),
        ({"rules": [{"field": "size", "max_total": 3}]}, [0, 1, 2], [0, 1]),
        ({"duplicate_distance": 0.1}, [0, 3, 1], [0, 3]),
        ({"rules": [{"field": "own", "value": "b", "min": 1}]}, [0, 1], [0, 1]),
    ],
)
def test_a_page_that_a_faulty_search_made_is_cut_back_with_a_warning(
    monkeypatch, request_, wrong, kept
):
    monkeypatch.setattr(solve, "display_order", lambda *_: np.array(wrong))
    points, fields = [[1, 0], [1, 0.01], [0, 1], [-1, 0]], {"own": [*"aabb"], "size": [1, 1, 2, 2]}
    result = select(points, fields=fields, **request_, weights={"dispersion": 1})
    assert result.indices.tolist() == kept
    assert "check_failed" in said(result)


LOCAL = {"field": "origin", "value": "local"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"rules": [{"field": "origin", "min": 1}]}, "rules[0]: min needs a value"),
        ({"rules": [LOCAL]}, "has neither max"),
        ({"rules": [LOCAL | {"min": 2, "max": 1}]}, "min is above max"),
        ({"rules": [LOCAL | {"min": 1, "window": 2}]}, "window applies to max"),
        ({"rules": [LOCAL | {"max_total": 1}]}, "value applies to max and min"),
        ({"rules": [LOCAL | {"value": ["a", "b"], "max": 1}]}, "value must be one string"),
        ({"rules": [LOCAL | {"min": 4}]}, "need 4 places, but k is 3"),
        ({"rules": [LOCAL | {"min": 2}, LOCAL | {"value": "x", "min": 2}]}, "rules[1]: minimums"),
        ({"rules": [LOCAL | {"min": 2}, {"field": "origin", "max": 1}]}, "max of rules[1]"),
        ({"rules": [LOCAL | {"max": 0}], "slots": [{"id": 0, "position": 1}]}, "slots[0]: breaks"),
        ({"slots": [{"id": 0, "position": 0}]}, "slots[0]: position must be an integer, from 1"),
        ({"slots": [{"id": 9, "position": 1}]}, "slots[0]: must be an integer from 0 to 3"),
        ({"slots": [{"id": 0}]}, "must be like"),
        ({"slots": {"id": 0, "position": 1}}, "must be a list"),
        ({"slots": [{"id": n, "position": 1} for n in (0, 1)]}, "slots[1]: has an earlier slot's"),
        ({"slots": [{"id": 0, "position": n} for n in (1, 2)]}, "slots[1]: is listed twice"),
        ({"slots": [{"id": 0, "position": 1}], "shown": [0]}, "both in a slot and shown"),
        ({"slots": [{"id": 0, "position": 1}], "pinned": [1, 2, 3]}, "need 4 places, but k is 3"),
        ({"slots": [{"id": 0, "position": 1}] * 101}, "send at most 100"),
        ({"explain": "why"}, "explain: must be true or false"),
    ],
)
def test_a_request_that_contradicts_itself_is_told_why(arguments, words):
    with pytest.raises(InputError) as caught:
        by_score(4, k=3, fields={"origin": ["local", "local", "x", "x"]}, **arguments)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("distinct", "words"), [(256, "500,000 values in all"), (10**6, "50,000 distinct values")]
)
def test_rules_that_count_too_many_values_are_refused(distinct, words):
    tags = (np.arange(256_000) % distinct).reshape(1000, 256)
    with pytest.raises(InputError, match=words):
        by_score(1000, rules=[{"field": "tags", "max": 1}] * 2, fields={"tags": tags})


def test_more_shown_items_than_the_budget_can_compare_are_refused():
    request = {"shown": range(5000), "duplicate_distance": 0.1}
    with pytest.raises(InputError, match=r"shown: .* raise time_budget_ms, or send fewer"):
        select(np.ones((10_000, 256), np.float32), **request)


def test_a_page_too_long_to_measure_by_manhattan_in_the_budget_is_refused():
    vectors = np.random.default_rng(0).random((1000, 2000))
    with pytest.raises(InputError, match=r"k: .* raise time_budget_ms, or lower k"):
        select(vectors, k=900, metric="manhattan", weights={"dispersion": 1})


def test_a_cancelled_request_ends_with_a_page_that_keeps_its_rules():
    """With its budget of ten minutes, nothing but the cancellation would end it."""
    fields = dict(zip("abc", np.random.default_rng(0).integers(300, size=(3, 1000)), strict=True))
    deadline = Deadline(NO_HURRY)
    deadline.cancel()
    rules = [{"field": field, "max": 1} for field in fields]
    result = select(
        scores=np.ones(1000), k=300, rules=rules, fields=fields, time_budget_ms=deadline
    )
    assert all(len({*own[result.indices]}) == len(result.indices) > 0 for own in fields.values())
    assert "in time" in said(result)["short_answer"]
