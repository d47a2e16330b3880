"""What the playground shows of an answer."""

import base64
import json
import re

import numpy as np
import pytest

from app.examples import read_example
from tests.integrations.playground import (
    MARKUP,
    UNHURRIED,
    column,
    each_example,
    error,
    in_box,
    paste,
)


def test_every_bundled_example_gets_a_page_and_a_chart(playground):
    seen = 0
    for label in each_example(playground):
        seen += 1
        assert error(playground) is None
        ours, original = (len(column(playground, name)) for name in ("ours", "original"))
        assert 0 < ours < original if "token budget" in label else ours == original > 0
        assert playground.locator("#chart circle").count() > 0
        assert "NaN" not in playground.inner_html("#results"), label
    assert seen > 2


def test_the_first_example_shows_many_meanings_with_nothing_set(playground):
    assert in_box(playground).keys() <= {"k", "query", "items"}
    meanings = [r"\bcar\b", r"\bcat\b|rainforest", "football|NFL", "guitar", "Atari", r"\bjet\b"]
    before, after = (
        sum(
            any(re.search(meaning, text) for text in column(playground, name))
            for meaning in meanings
        )
        for name in ("original", "ours")
    )
    assert before <= 2
    assert after >= 5


def test_it_shows_what_the_service_answers(playground, client):
    request = read_example("select") | UNHURRIED
    ours, mmr = (
        client.post("/v1/select", json=request | {"algorithm": name}).json()
        for name in ("auto", "mmr")
    )
    paste(playground, request)
    assert column(playground, "original") == [item["id"] for item in request["items"][:3]]
    assert column(playground, "ours") == ours["ids"]
    assert column(playground, "mmr") == mmr["ids"]
    shown_gap = float(playground.inner_text("#gap strong").removesuffix("%"))
    assert 0 <= shown_gap - 100 * ours["objective"]["gap"] <= 0.01
    assert playground.inner_text("#time strong").endswith(" ms")
    assert set(playground.locator("#chart .picked title").all_text_contents()) == set(ours["ids"])


@pytest.mark.parametrize("example", ["select", "select-base64", "select-text"])
def test_on_the_map_each_candidates_nearest_is_of_its_own_kind(playground, example):
    items = read_example(example)["items"]
    paste(playground, {"items": items, "k": 3})
    kinds = {item.get("text", item["id"]): item["id"].rsplit("-", 1)[0] for item in items}
    places = {}
    for point in playground.locator("#chart .point").all():
        x, y = point.get_attribute("transform").removeprefix("translate(")[:-1].split()
        places[complex(float(x), float(y))] = kinds[point.locator("title").text_content()]
    assert len(places) == len(items)
    for place, kind in places.items():
        assert places[min(places.keys() - {place}, key=lambda other: abs(other - place))] == kind


def test_a_ranking_shows_when_each_topic_is_covered(playground, client):
    request = read_example("rank") | UNHURRIED
    topics = client.post("/v1/rank", json=request).json()["topics"]
    paste(playground, request, "rank")
    assert set(playground.locator("#chart .topic title").all_text_contents()) == {
        f"{name}: at {topics[name]['covered_at'] or 'no position'}; originally at {originally}"
        for name, originally in {"language": 1, "snake": 4, "comedy": "none"}.items()
    }
    assert len(column(playground, "mmr")) == request["k"]


@pytest.mark.parametrize(
    ("request_text", "words"),
    [('{"items": [], "top_k": 3}', "send `k`"), ('{"items": [', "not valid JSON")],
)
def test_an_error_says_what_to_do_and_then_clears(playground, request_text, words):
    paste(playground, request_text)
    assert words in playground.get_by_role("alert").inner_text()
    assert playground.is_hidden("#results")
    paste(playground, {"items": []})
    assert playground.is_hidden("#error")
    assert "No items" in playground.inner_text("#ours")


@pytest.mark.parametrize("route", ["select", "rank"])
def test_text_stays_text(playground, route):
    item = {"id": MARKUP, "text": MARKUP, "topics": [MARKUP], "<img src=x>": 1}
    paste(playground, {"items": [item]}, route)
    assert column(playground, "ours") == [MARKUP]
    assert "<img src=x>" in playground.inner_text("#warnings")
    paste(playground, {"items": [item], "<img src=x>": 1}, route)
    assert "<img src=x>" in playground.inner_text("#error")
    assert playground.locator("main img").count() == 0


def test_a_large_pool_is_drawn_in_part(playground):
    items = [{"id": n, "embedding": [n % 7, n % 11, 1]} for n in range(1000)]
    paste(playground, {"items": items, "algorithm": "greedy"})
    assert "200 of 1000 candidates" in playground.inner_text("#chart")
    assert playground.locator("#chart .picked").count() == 10


def test_nothing_overflows_a_phone(playground):
    playground.set_viewport_size({"width": 320, "height": 700})
    paste(playground, {"items": [{"id": "x" * 300, "topics": ["y" * 300]}]})
    assert playground.evaluate("document.documentElement.scrollWidth") == 320


# Two near copies, then another reading. Each form below is this request in another spelling.
VECTORS = np.array([[90, 10, -50, 7] * 2, [91, 11, -50, 7] * 2, [-8, 70, 30, -60] * 2])


def with_vectors(spell, **fields):
    items = [{"id": n, "embedding": spell(vector)} for n, vector in enumerate(VECTORS)]
    return {"items": items, **fields}


def packed(embedding_type, convert):
    spell = lambda vector: base64.b64encode(convert(vector).tobytes()).decode()  # noqa: E731
    return with_vectors(spell, embedding_type=embedding_type)


def with_items(*changes, **fields):
    items = with_vectors(np.ndarray.tolist)["items"]
    return {"items": [item | change for item, change in zip(items, changes, strict=True)], **fields}


def printed(brackets, separator=","):
    return lambda vector: brackets[0] + separator.join(map(str, vector)) + brackets[1]


NAN = float("nan")
NO_VECTOR = {"embedding": None}
FORMS = {
    "pgvector": with_vectors(printed("[]")),
    "a PostgreSQL array": with_vectors(printed("{}")),
    "a cube": with_vectors(printed("()")),
    "NumPy's print": with_vectors(printed("[]", " ")),
    "quoted numbers": with_vectors(lambda vector: list(map(str, vector))),
    "a batch of one": with_vectors(lambda vector: [vector.tolist()]),
    "a printed batch of one": with_vectors(lambda vector: [printed("[]")(vector)]),
    "float32": packed("float32", lambda vector: vector.astype("<f4")),
    "float32_be": packed("float32_be", lambda vector: vector.astype(">f4")),
    "float64": packed("float64", lambda vector: vector.astype("<f8")),
    "float16": packed("float16", lambda vector: vector.astype("<f2")),
    "int8": packed("int8", lambda vector: vector[:7].astype("i1")),
    "uint8": packed("uint8", lambda vector: (vector + 60).astype("u1")),
    "bits": packed("bits", lambda vector: np.packbits(vector > 0)),
    "printed distances": with_vectors(lambda _: None, distances="{0.01,0.9,0.8}"),
    "text as a list": with_items(
        *({"text": words.split(), **NO_VECTOR} for words in ("red car", "a red car", "big cat"))
    ),
    "integer topics": with_items(*({"topics": t, **NO_VECTOR} for t in ([7], 7.0, [8]))),
    "scores": with_items({"score": "0.9"}, {"score": [0.8]}, {"score": 0.8}),
    "64-bit scores": with_items(*({"score": s} for s in (2**63 + 2, str(2**63 + 1), 2**63))),
    "ids": with_items({"id": [0]}, {"id": 1.0}, {}, pinned=[0.0], shown=[9.0]),
    "empty names": with_items(
        {"group": "", "topics": []}, {"group": [], "topics": ""}, {"group": [7]}
    ),
    "gaps": with_items({"text": NAN}, {"group": NAN}, {"topics": NAN, "note": "NaN"}),
    "quoted fields": with_items({}, {}, {}, k="3", diversity="0.5", lower_score_is_better="F"),
    "a quoted total": with_items(
        *({"cost": c} for c in ("1", [1], 1)), rules=[{"field": "cost", "max_total": "3"}]
    ),
}
FORMS["a repeated item"] = {"items": [FORMS["pgvector"]["items"][n] for n in (0, 0, 1, 2)]}


def places_on_map(page):
    spots = [point.get_attribute("transform") for point in page.locator("#chart .point").all()]
    return [complex(*map(float, spot.removeprefix("translate(")[:-1].split())) for spot in spots]


def test_every_form_of_input_gives_the_lists_and_a_true_map(playground):
    for form, request in FORMS.items():
        paste(playground, request)
        assert error(playground) is None, form
        ours, original, mmr = (column(playground, name) for name in ("ours", "original", "mmr"))
        assert sorted(ours) == sorted(original), form
        assert sorted(mmr) == ([] if "distances" in request else sorted(ours)), form
        assert original in (["0", "1", "2"], ["red car", "a red car", "big cat"]), form
        first, copy, other = places_on_map(playground)
        assert 2 * abs(first - copy) < min(abs(first - other), abs(copy - other)), form
        assert "NaN" not in playground.inner_html("#results"), form


def test_fields_of_the_wrong_type_get_the_services_message(playground):
    fields = "k diversity breadth weights algorithm query subqueries history shown rules slots"
    for value in (2**63, "x", [None, 2**63, [1], {"id": {}, "field": 7}], {"a": 2**63}, True):
        item = dict.fromkeys(["id", "text", "topics", "scores", "embedding", "own"], value)
        for request in ({"items": value}, {"items": [item]} | dict.fromkeys(fields.split(), value)):
            paste(playground, request)
            assert error(playground).startswith("422"), request


def test_an_item_with_nothing_to_compare_is_listed_but_not_drawn(playground):
    paste(playground, with_items({}, {"embedding": NAN}, {}))
    assert (len(column(playground, "ours")), len(places_on_map(playground))) == (3, 2)


@pytest.mark.parametrize("reply", [{"status": 503}, {"json": {"indices": 7}}])
def test_a_map_that_fails_leaves_the_lists(playground, reply):
    playground.route("**/playground/distances*", lambda route: route.fulfill(**reply))
    paste(playground, FORMS["pgvector"])
    assert error(playground) is None
    assert [len(column(playground, name)) for name in ("original", "ours", "mmr")] == [3, 3, 3]
    assert "could not be drawn" in playground.inner_text("#chart")


def test_the_maps_route_is_guarded_like_select(client, guarded_server):
    request = {"items": [{"id": 1}, {"id": 2}], "distances": [-1]}
    assert client.post("/playground/distances?index=0", json=request).status_code == 422
    assert client.post(f"{guarded_server[0]}/playground/distances", json=request).status_code == 401


@pytest.mark.parametrize(
    ("engine", "response"),
    [
        ("Elasticsearch", {"took": 3, "timed_out": False, "hits": {"hits": [{"_id": "1"}]}}),
        ("Solr", {"responseHeader": {"status": 0}, "response": {"numFound": 1, "docs": [{}]}}),
    ],
)
def test_an_engines_response_is_named_in_one_line(playground, engine, response):
    paste(playground, json.dumps(response))
    [line] = playground.locator("#error p").all_text_contents()
    assert engine in line
    assert "integrations.md" in line
