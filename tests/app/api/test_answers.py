"""The answer means what the contract says."""

import math
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from app.examples import read_example
from benchmarks.bodies import to_base64
from benchmarks.routes import ROUTES
from tests.app.helpers import AMPLE, ask, both_routes, make_items, without_time

EXAMPLES = [(route.path, name) for route in ROUTES[:2] for name in route.examples]


def ask_example(client, name):
    path = next(path for path, example in EXAMPLES if example == name)
    return ask(client, path, **read_example(name) | AMPLE)


@pytest.mark.parametrize("name", [name for _, name in EXAMPLES])
def test_every_example_is_answered_with_no_warning_but_the_one_that_it_shows(client, name):
    answer = ask_example(client, name)
    assert answer["ids"]
    assert answer["warnings"] == []


@pytest.mark.parametrize(
    ("name", "word"), [("select", 1), ("select-base64", 1), ("select-text", 0)]
)
def test_an_ambiguous_query_gets_one_item_for_each_meaning(client, name, word):
    ids = ask_example(client, name)["ids"]
    assert ids[0] == read_example(name)["items"][0]["id"]
    assert len({item_id.split("-")[word] for item_id in ids}) == 3


def test_a_small_answer_in_full(client):
    items = [
        {"id": "a", "score": 12.1, "embedding": [0.1, 0.9]},
        {"id": "b", "score": 11.8, "embedding": [0.1, 0.8]},
        {"id": "c", "score": 9.4, "embedding": [0.9, 0.2]},
    ]
    weights = {"relevance": 0.25, "dispersion": 1}
    answer = ask(client, "/v1/select", items=items, k=2, weights=weights, epsilon=0)
    distance = 1 - 0.27 / math.sqrt(0.82 * 0.85)
    assert answer["items"] == [
        {"id": "a", "index": 0, "rank_score": 1.0, "gain": pytest.approx(0.25)},
        {"id": "c", "index": 2, "rank_score": 0.5, "gain": pytest.approx(distance)},
    ]
    assert answer["objective"] == {
        "value": pytest.approx(0.25 + distance),
        "upper_bound": pytest.approx(0.25 + distance),
        "gap": 0,
        "terms": {"relevance": 1, "dispersion": pytest.approx(distance)},
        "weights": weights,
    }
    assert answer["solver"]["stopped_by"] == "optimal"


@pytest.mark.parametrize("path", both_routes)
def test_every_listed_algorithm_gives_a_consistent_answer(client, path):
    items = make_items(8)
    for algorithm in client.get("/v1/info").json()["algorithms"][path.removeprefix("/v1/")]:
        answer = ask(client, path, items=items, k=3, algorithm=algorithm, time_budget_ms=100)
        objective, picks = answer["objective"], answer["items"]
        assert answer["solver"]["algorithm"] == algorithm
        assert [items[pick["index"]]["id"] for pick in picks] == answer["ids"]
        assert len(set(answer["ids"])) == 3
        assert all(a["rank_score"] > b["rank_score"] for a, b in pairwise(picks))
        total = sum(w * objective["terms"][term] for term, w in objective["weights"].items())
        assert objective["value"] == pytest.approx(total)
        assert objective["value"] == pytest.approx(sum(pick["gain"] for pick in picks))


@pytest.mark.parametrize("metric", ["cosine", "angular", "euclidean", "manhattan"])
@pytest.mark.parametrize("encode", [list, to_base64])
def test_each_metric_and_encoding_finds_the_most_dispersed_set(client, metric, encode):
    vectors = [item["embedding"] for item in make_items(9)]
    name = {"angular": "cosine", "manhattan": "cityblock"}.get(metric, metric)
    matrix = squareform(pdist(vectors, name))
    if metric == "angular":
        matrix = np.arccos(1 - matrix)
    best = max(combinations(range(9), 3), key=lambda s: matrix[np.ix_(s, s)].sum())
    items = [{"id": index, "embedding": encode(vector)} for index, vector in enumerate(vectors)]
    fields = {"k": 3, "weights": {"dispersion": 1}, "metric": metric, "epsilon": 0}
    assert sorted(ask(client, "/v1/select", items=items, **fields)["ids"]) == list(best)


def test_every_form_of_a_matrix_gives_one_answer(client):
    triangle = np.random.default_rng(0).integers(1, 50, 21)
    square = squareform(triangle)
    forms = [square.tolist(), triangle.tolist(), to_base64(square), to_base64(triangle)]
    fields = {"items": make_items(7), "k": 3, "weights": {"dispersion": 1}, "epsilon": 0}
    first, *others = (without_time(ask(client, "/v1/select", distances=d, **fields)) for d in forms)
    best = max(square[np.ix_(s, s)].sum() / 2 for s in combinations(range(7), 3))
    assert first["objective"]["value"] == pytest.approx(best)
    assert others == [first] * 3


def test_the_dcg_example_reports_when_each_topic_is_covered(client):
    request = read_example("dcg-ranking")
    topics = {item["id"]: item["topics"] for item in request["items"]}

    def covered_at(ids):
        return {
            name: [at for at, i in enumerate(ids, 1) if name in topics[i]][topic["required"] - 1]
            for name, topic in request["topics"].items()
        }

    def dcg(ids):
        return sum(1 / math.log2(at + 1) for at in covered_at(ids).values())

    answer = ask_example(client, "dcg-ranking")
    assert answer["topics"] == {
        t: {"covered_at": at} for t, at in covered_at(answer["ids"]).items()
    }
    assert answer["objective"]["value"] == pytest.approx(dcg(answer["ids"]))
    assert answer["objective"]["upper_bound"] >= max(map(dcg, permutations(topics))) - 1e-9


@pytest.mark.parametrize("path", both_routes)
def test_a_budget_that_is_too_short_still_gets_a_page_and_a_warning(client, path):
    answer = ask(client, path, items=make_items(6000), k=5, time_budget_ms=0)
    assert len(answer["ids"]) == 5
    assert "over_budget" in [warning["code"] for warning in answer["warnings"]]


@pytest.mark.parametrize("path", both_routes)
def test_null_means_absent(client, path):
    optional = ["k", "diversity", "weights", "pinned", "algorithm", "options", "epsilon", "seed"]
    plain = ask(client, path, items=make_items())
    nulls = ask(client, path, items=make_items(), **dict.fromkeys(optional))
    assert without_time(nulls) == without_time(plain)
