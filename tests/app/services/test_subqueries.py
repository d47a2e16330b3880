"""Sub-queries and named scores, as hybrid and multi-query retrieval send them."""

import base64
import math

import numpy as np
import pytest

from tests.app.helpers import ask, both_routes, make_items, refusal, send, warnings_of

on_both_routes = pytest.mark.parametrize("path", both_routes)

TEXTS = [f"{subject} note{n}" for subject in ("refund days", "exchange size") for n in range(6)]
SUBQUERIES = ["exchange size", {"text": "refund days", "weight": "1"}]


@on_both_routes
def test_each_subquery_is_served_early_and_named(client, path):
    items = [{"id": n, "text": text} for n, text in enumerate(TEXTS)]
    answer = ask(client, path, items=items, k=2, subqueries=SUBQUERIES)
    assert [(pick["id"] // 6, pick["subquery"]) for pick in answer["items"]] == [(0, 1), (1, 0)]
    assert "subquery" not in ask(client, path, items=items, k=2)["items"][0]


@on_both_routes
def test_an_item_that_serves_none_has_null(client, path):
    items = [{"id": n, "text": text} for n, text in enumerate([*TEXTS, "opening hours"])]
    answer = ask(client, path, items=items, k=1, pinned=[12], subqueries=SUBQUERIES)
    assert answer["items"][0]["subquery"] is None


@on_both_routes
def test_a_subquerys_embedding_is_read_as_the_items_are(client, path):
    axes = np.eye(4, dtype="i1") * 100
    encoded = [base64.b64encode(axis).decode() for axis in axes]
    items = [{"id": n, "embedding": encoded[n // 3]} for n in range(12)]
    subqueries = [{"embedding": encoded[3]}, {"embedding": str(axes[0].tolist())}]
    answer = ask(client, path, items=items, k=2, subqueries=subqueries, embedding_type="int8")
    assert [(pick["id"] // 3, pick["subquery"]) for pick in answer["items"]] == [(0, 1), (3, 0)]


def test_rerank_takes_subqueries(client):
    documents = [*TEXTS, "opening hours on sunday", "gift cards never expire"]
    subqueries = ["refund days", "gift cards"]
    answer = send(client, "/v2/rerank", documents=documents, top_n=2, subqueries=subqueries).json()
    assert [result["index"] for result in answer["results"]] == [0, 13]


@on_both_routes
@pytest.mark.parametrize(
    ("subqueries", "place", "words"),
    [
        ("refunds", "subqueries", "list"),
        ([5], "subqueries[0]", "a string"),
        ([{"txt": "a"}], "subqueries[0].txt", "'text'"),
        ([{"text": "a", "weight": -1}], "subqueries[0].weight", "0"),
        ([{"embedding": [1, 2]}], "subqueries[0]", "6"),
        ([{"embedding": "AAAA"}], "subqueries[0].embedding", "`embedding_type`"),
        ([{"embedding": [1] * 4097}], "subqueries[0].embedding", "max_dimensions"),
        (["a"] * 65, "subqueries", "64"),
    ],
)
def test_a_bad_subquery_is_named(client, path, subqueries, place, words):
    found, message = refusal(client, path, items=make_items(), subqueries=subqueries)
    assert found == place
    assert words in message


@on_both_routes
def test_named_scores_are_fused_by_reciprocal_rank(client, path):
    rankings = {"bm25": "abcde", "dense": "dfbg"}
    items = [
        {"id": item, "scores": {name: str(-rank), "unused": math.nan}}
        for name, ranking in rankings.items()
        for rank, item in enumerate(ranking)
    ]

    def fused(item):
        return sum(1 / (61 + order.index(item)) for order in rankings.values() if item in order)

    expected = sorted("abcdefg", key=fused, reverse=True)
    answer = ask(client, path, items=items, diversity=0)
    assert answer["ids"] == expected
    assert "repeated_ids" not in warnings_of(answer)


def test_too_many_names_are_refused(client):
    items = [{"id": n, "scores": {f"name{n}": 1}} for n in range(65)]
    assert "at most 64" in refusal(client, "/v1/select", items=items)[1]


@pytest.mark.parametrize("path", ["/v1/select", "/v1/rank"])
def test_a_pool_of_blanks_serves_no_subquery(client, path):
    items = [{"id": n, "text": text} for n, text in enumerate(["", " "])]
    answer = ask(client, path, items=items, subqueries=["refund policy"])
    assert [(item["id"], item["subquery"]) for item in answer["items"]] == [(0, None), (1, None)]
