"""The playground's controls, which edit the request in the box."""

import pytest

from app.examples import read_example
from benchmarks.server import running_server
from solvers.profiles.breadth import SHIPPED
from tests.integrations.playground import (
    MARKUP,
    UNHURRIED,
    column,
    each_example,
    error,
    in_box,
    paste,
    settle,
    type_in,
)

SHOES = [
    {"id": n, "score": 9 - n, "text": f"shoe {n}", "price": 10 * n, "maker": {"brand": brand}}
    for n, brand in enumerate("aaabbc")
]


def test_the_keyboard_alone_works_the_controls(playground):
    assert column(playground, "ours") != column(playground, "original")
    for key in ("Tab", "Tab", "Tab", "Tab", "Home", "Tab", "Tab", "Tab", "ArrowDown"):
        playground.keyboard.press(key)
    settle(playground)
    request = in_box(playground)
    assert (request["diversity"], request["algorithm"]) == (0, "greedy")
    assert column(playground, "ours") == column(playground, "original")


def test_the_breadth_slider_shows_the_judged_breadth_until_it_is_moved(playground):
    judged = playground.input_value("#breadth")
    assert "breadth" not in in_box(playground)
    assert playground.text_content("#breadth-value") == judged
    playground.fill("#breadth", "0")
    settle(playground)
    narrow = column(playground, "ours")
    assert in_box(playground)["breadth"] == 0
    assert not playground.is_checked("#breadth-auto")
    playground.fill("#breadth", "1")
    settle(playground)
    assert column(playground, "ours") != narrow
    playground.check("#breadth-auto")
    settle(playground)
    assert playground.input_value("#breadth") == judged


def test_the_slider_replaces_weights_and_keeps_64_bit_ids(playground):
    ids = [2**64 - 1, 2**64 - 2]
    items = [{"id": id_} for id_ in ids]
    paste(playground, {"weights": {"relevance": 1}, "items": items, "pinned": ids[:1]})
    playground.press("#diversity", "End")
    settle(playground)
    assert "weights" not in playground.input_value("#request")
    assert column(playground, "ours") == [str(id_) for id_ in ids]


def test_the_rules_editor_mirrors_the_request_and_edits_it(playground):
    items = [{"id": n, "text": f"item {n}", "brand": MARKUP * (n < 3) or "b"} for n in range(5)]
    paste(playground, {"items": items, "diversity": 0})
    playground.click("#add-rule")
    settle(playground)
    assert column(playground, "ours") == ["item 0", "item 3"]
    assert playground.inner_text("#mmr h2") == "MMR, without the rules"
    assert playground.locator("#ours img").count() == 0
    playground.fill("#rule-0-window", "2")
    settle(playground)
    assert column(playground, "ours") == [f"item {n}" for n in (0, 3, 1, 4, 2)]
    rules = in_box(playground)["rules"]
    assert rules == [{"field": "brand", "max": 1, "window": 2}]

    paste(playground, read_example("rules-rag"))
    assert playground.input_value("#rule-1-max_total") == "700"
    assert "similar: mirror-12" in playground.inner_text("#ours")


@pytest.mark.parametrize("setting", [{"breadth": 0.9}, {"weights": {"dispersion": 1}}])
def test_what_mmr_cannot_take_comes_back_after_it(playground, setting):
    paste(playground, in_box(playground) | setting)
    before = column(playground, "ours")
    for algorithm in ("dpp", "mmr"):
        playground.select_option("#algorithm", algorithm)
        assert error(playground) is None
    assert column(playground, "ours") == column(playground, "mmr")
    assert playground.is_disabled("#breadth")
    playground.select_option("#algorithm", "auto")
    settle(playground)
    assert setting.items() <= in_box(playground).items()
    assert column(playground, "ours") == before


def test_an_algorithm_is_disabled_just_where_the_service_refuses_it(playground, client):
    def requests():
        yield from each_example(playground)
        vectors = [
            {"id": n, "embedding": [n, 1], "tags": [1, 2], "site": "aab"[n]} for n in range(3)
        ]
        for fields in (
            {"metric": "euclidean"},
            {"subqueries": [{"embedding": [1, 0]}]},
            {"duplicate_distance": 0.1},
            {"rules": [{"field": "tags", "max": 1}]},
            {"rules": [{"field": "site", "max": 1}]},
            {"rules": [{"field": "site", "max": 1, "window": 2}]},
            {"rules": [{"field": "site", "value": "a", "min": 1}]},
            {"slots": [{"id": 1, "position": 2}]},
            {"weights": {"novelty": 1}},
        ):
            paste(playground, {"items": vectors, **fields})
            yield fields

    wrong = []
    for label in requests():
        request, path = in_box(playground), f"/v1/{playground.input_value('#route')}"
        request = {name: request[name] for name in request.keys() - {"options", "breadth"}}
        request["time_budget_ms"] = 1
        for option in playground.locator("#algorithm option").all():
            name = option.get_attribute("value")
            # The menu sets the weights aside for an algorithm with its own formula.
            weights = {} if name in ("auto", "qptas", "submodular") else {"weights": None}
            status = client.post(path, json=request | weights | {"algorithm": name}).status_code
            if option.is_disabled() != (status == 422):
                wrong.append((label, name, status))
    assert wrong == []


def uses_of(control):
    """Each thing that can be done with a control."""
    kind = control.evaluate("control => control.type")
    if kind == "select-one":
        options = control.evaluate("s => [...s.options].filter(o => !o.disabled).map(o => o.value)")
        return [lambda value=value: control.select_option(value) for value in options[-2:]]
    if kind in ("button", "checkbox"):
        return [control.click]
    return [lambda: control.fill("1"), *([] if kind == "range" else [lambda: control.fill("")])]


@pytest.mark.parametrize(
    ("route", "sent"),
    [
        ("select", {"items": [{"id": 1}, {"id": 2, "embedding": [1, 2], "site": "a"}], "k": 1}),
        ("select", {"items": SHOES, "algorithm": "mmr", "rules": [{"field": "price", "max": 1}]}),
        ("select", {"items": SHOES, "algorithm": "qptas", "weights": {"dispersion": 1}}),
        ("select", {"items": SHOES, "rules": [{"field": "maker.brand", "value": "c", "min": 1}]}),
        ("select", {"items": SHOES, "rules": [{"field": "maker.brand", "max": 1, "window": 2}]}),
        ("select", {"items": SHOES, "rules": [{"field": "price", "max_total": 50}]}),
        ("select", {"items": SHOES, "pinned": [5], "slots": [{"id": 4, "position": 3}]}),
        ("rank", {"items": SHOES, "subqueries": ["shoe 3"], "k": 2}),
    ],
)
def test_no_enabled_control_leads_to_an_error(playground, route, sent):
    paste(playground, sent, route)
    controls = ":is(.controls, .panel) :is(input, select, button):enabled:not(#example, #key)"
    ids = [one.get_attribute("id") for one in playground.locator(f"{controls}:visible").all()]
    assert len(ids) > 4
    errors = []
    # That button needs an answer on show, so it is tried first.
    for id_ in sorted(ids, key=lambda id_: id_ != "next-page"):
        for use in uses_of(playground.locator(f"#{id_}")):
            use()
            if message := error(playground):
                errors.append((id_, message))
            type_in(playground, sent)
    assert errors == []


def test_controls_are_disabled_while_the_box_holds_no_json(playground):
    type_in(playground, '{"items": [')
    enabled = playground.locator(":is(.controls, .panel) :is(input, select, button):enabled")
    assert [control.get_attribute("id") for control in enabled.all()] == ["example", "key"]


def test_add_a_rule_keeps_edits_that_have_not_been_run(playground):
    paste(playground, {"items": SHOES})
    typed = {"items": SHOES[:4], "k": 2, "rules": [{"field": "price", "max_total": 99}]}
    type_in(playground, typed)
    playground.click("#add-rule")
    rules = [*typed["rules"], {"field": "maker.brand", "max": 1}]
    assert in_box(playground) == typed | UNHURRIED | {"rules": rules}


def test_a_click_counts_right_after_a_number_is_typed(playground):
    paste(playground, {"items": SHOES, "rules": [{"field": "maker.brand", "max": 1}]})
    playground.locator("#rule-0-window").press_sequentially("10")
    playground.click("#rule-0-soft", delay=50)
    playground.locator("#duplicate_distance").press_sequentially("0.05")
    playground.click("#rule-0-across_pages", delay=50)
    rule = {"field": "maker.brand", "max": 1, "window": 10, "soft": True, "across_pages": True}
    assert in_box(playground)["rules"] == [rule]
    assert in_box(playground)["duplicate_distance"] == 0.05


def test_a_minimum_a_slot_and_explain_change_the_page(playground):
    paste(playground, {"items": SHOES, "k": 3, "diversity": 0})
    playground.click("#add-rule")
    playground.select_option("#rule-0-field", "maker.brand")
    playground.select_option("#rule-0-value", label="b")
    playground.fill("#rule-0-min", "1")
    playground.click("#add-slot")
    playground.check("#explain")
    assert error(playground) is None
    assert column(playground, "ours") == ["shoe 0", "shoe 5", "shoe 3"]
    assert "maker.brand: c" in playground.inner_text("#ours")
    assert column(playground, "dropped") == ["shoe 1", "shoe 2", "shoe 4"]
    assert "rule 1, on maker.brand" in playground.inner_text("#dropped")


def test_each_result_names_its_scores_and_the_subquery_that_it_serves(playground):
    texts = ["refund policy terms", "refund policy dates", "gift cards expire", "opening hours"]
    items = [{"id": n, "text": text, "scores": {"bm25": 9 - n}} for n, text in enumerate(texts)]
    paste(playground, {"items": [*items, {"id": 0, "scores": {"dense": 0.5}}], "k": 2})
    playground.fill("#query", "refund")
    for at, text in enumerate(["refund policy", f"gift cards {MARKUP}"]):
        playground.click("#add-subquery")
        playground.keyboard.insert_text(text)
        assert in_box(playground)["subqueries"][at] == {"text": text}
    assert error(playground) is None
    assert in_box(playground)["query"] == "refund"
    first, second = playground.locator("#ours li").all_inner_texts()
    assert all(fact in first for fact in ("bm25: 9", "dense: 0.5", "serves: refund policy"))
    assert f"serves: gift cards {MARKUP}" in second


def test_next_page_goes_on_from_the_history(playground):
    paste(playground, {"items": SHOES, "k": 2, "diversity": 0, "history": SHOES[:1]})
    assert column(playground, "original") == column(playground, "ours") == ["shoe 1", "shoe 2"]
    playground.click("#next-page")
    settle(playground)
    assert column(playground, "original") == column(playground, "ours") == ["shoe 3", "shoe 4"]


def test_the_services_profiles_are_offered_in_place_of_breadth(playground, tmp_path):
    assert playground.is_hidden("#profile")
    SHIPPED.narrow.save(tmp_path / "shop.json")
    with running_server(profiles=tmp_path) as server:
        playground.goto(server.url)
        settle(playground)
        playground.fill("#breadth", "1")
        playground.select_option("#profile", "shop")
        for algorithm in ("mmr", "auto"):
            playground.select_option("#algorithm", algorithm)
            assert error(playground) is None
        assert in_box(playground)["profile"] == "shop"
        assert playground.is_disabled("#breadth")
