"""Bad input gets a short error that names the place and the cure."""

import math

import pytest

from benchmarks.bodies import to_base64
from tests.app.helpers import both_routes, make_items, problem_of, refusal, send

on_both_routes = pytest.mark.parametrize("path", both_routes)


def with_item(**fields):
    items = make_items()
    items[3] |= fields
    return items


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("score", None, "is missing"),
        ("score", math.nan, "NaN"),
        ("score", -math.inf, "infinite"),
        ("score", "0,5", "must be a number"),
        ("score", "NaN", "NaN"),
        ("score", True, "number"),
        ("score", 10**400, "number"),
        ("embedding", [1, 2, math.nan, 4, 5, 6], "NaN"),
        ("embedding", [1, 2, math.inf, 4, 5, 6], "infinit"),
        ("embedding", to_base64([1, 2, math.nan, 4, 5, 6]), "NaN"),
        ("embedding", [1, 2, 3], "has 3 numbers, but others have 6"),
        ("embedding", [1, 2, None, 4, 5, 6], "entry 2"),
        ("embedding", [1, 2, True, 4, 5, 6], "entry 2"),
        ("embedding", [0.3, 0.7, False, 0.1, 0.9, 0.6], "entry 2"),
        ("embedding", [[1, 2, 3, 4, 5, 6]] * 2, "their mean"),
        ("embedding", "{{1,2,3},{4,5,6}}", "their mean"),
        ("embedding", {"indices": [1, 4], "values": [0.5, 0.2]}, "sparse"),
        ("embedding", "{1:0.5,4:0.2}/6", "sparse"),
        ("embedding", {"dense": [1]}, "list of numbers"),
        ("embedding", "[1, 2, ..., 5, 6]", "nothing left out"),
        ("embedding", "{1,2,NULL,4,5,6}", "every number"),
        ("embedding", ["1", "2", "x", "4", "5", "6"], "entry 2"),
        ("embedding", "AAAA", "embedding_type"),
        pytest.param("embedding", "é" * 100_000, "base64", id="long"),
        ("scores", [1, 2], "from name to number"),
        ("scores", {"bm25": "high"}, "from name to number"),
        ("scores", {"bm25": math.inf}, "infinite"),
        ("text", 5, "string"),
        ("topics", [1.5], "strings"),
        ("topics", [True], "strings"),
        ("group", ["a", "b"], "`rules`"),
        ("group", 1.5, "string"),
    ],
)
def test_a_bad_item_is_named(client, field, value, words):
    path, message = refusal(client, "/v1/select", items=with_item(**{field: value}))
    assert path == f"items[3].{field}"
    assert words in message
    assert "'item-3'" in message


@on_both_routes
@pytest.mark.parametrize("item_id", ["item-1", None, 1.5, True, 2**64, 2.0**53, ["a", "b"]])
def test_a_repeated_or_unusable_id_is_named(client, path, item_id):
    assert refusal(client, path, items=with_item(id=item_id))[0] == "items[3].id"


@pytest.mark.parametrize(
    ("distances", "words"),
    [
        ([[0, 1, 2], [1, 0, 3], [2, 4, 0]], "symmetric"),
        ([[0, 1, 2], [1, 0, -3], [2, -3, 0]], "negative"),
        ([1, 2, -3], "negative"),
        ([[0, 1, 2], [1, 0, math.nan], [2, math.nan, 0]], "NaN"),
    ],
)
def test_a_bad_matrix_is_refused_by_its_items(client, distances, words):
    path, message = refusal(client, "/v1/select", items=make_items(3), distances=distances)
    assert path == "distances"
    assert "items[1] and items[2]" in message
    assert words in message


def test_a_ragged_matrix_is_refused_at_its_row(client):
    ragged = [[0, 1, 2], [1, 0], [2, 3, 0]]
    assert refusal(client, "/v1/select", items=make_items(3), distances=ragged)[0] == "distances[1]"


@pytest.mark.parametrize("distances", [[], [1, 2], [[0, 1], [1, 0]], "AAAAAA==", "?", 5])
def test_a_matrix_of_the_wrong_size_is_refused(client, distances):
    assert refusal(client, "/v1/select", items=make_items(3), distances=distances)[0] == "distances"


@on_both_routes
@pytest.mark.parametrize(
    ("fields", "place", "words"),
    [
        ({"lambda": 0.5}, "lambda", "`diversity`"),
        ({"lambda_mult": 0.5}, "lambda_mult", "1 minus lambda"),
        ({"top_k": 5}, "top_k", "send `k`"),
        ({"diversty": 0.5}, "diversty", "Did you mean 'diversity'?"),
        ({"timeBudgetMs": 5}, "timeBudgetMs", "Did you mean 'time_budget_ms'?"),
        ({"weights": {"relevence": 1}}, "weights", "Did you mean 'relevance'?"),
        ({"topics": {"a": {"wieght": 1}}}, "topics.a.wieght", "Did you mean 'weight'?"),
        ({"group_limits": {"a": {"mx": 1}}}, "group_limits.a.mx", "Did you mean 'max'?"),
        ({"algorithm": "gredy"}, "algorithm", "Did you mean 'greedy'?"),
        ({"options": {"depth": 1}}, "options", "'depth' is not known"),
        ({"score_scale": "max"}, "score_scale", "'minmax'"),
        ({"weights": {"relevance": 1}, "diversity": 0.5}, "weights", "diversity"),
        ({"weights": {"relevance": -1}}, "weights.relevance", "at least 0"),
        ({"weights": {"relevance": math.nan}}, "weights.relevance", "finite"),
        ({"weights": {"relevance": 1e308}}, "weights", "64-bit float"),
        ({"diversity": 50}, "diversity", "less than or equal to 1"),
        ({"diversity": math.nan}, "diversity", "NaN"),
        ({"k": -1}, "k", "greater than or equal to 0"),
        ({"k": 2.5}, "k", "integer"),
        ({"k": "3.5"}, "k", "integer"),
        ({"lower_score_is_better": "maybe"}, "lower_score_is_better", "true or false"),
        ({"embedding_type": "bfloat16"}, "embedding_type", "float16"),
        ({"items": None}, "items", "required"),
        ({"items": ["a"]}, "items[0]", "object"),
    ],
)
def test_a_bad_field_says_what_to_send(client, path, fields, place, words):
    found, message = refusal(client, path, **{"items": make_items(), **fields})
    assert found == place
    assert words in message


def test_a_field_of_the_other_route_points_to_it(client):
    assert "/v1/rank" in refusal(client, "/v1/select", items=[], topics={"a": {"required": 2}})[1]
    assert "/v1/select" in refusal(client, "/v1/rank", items=[], metric="cosine")[1]


def test_many_faults_make_a_short_error(client):
    unknown = {f"{'x' * 1000}{number}": 0 for number in range(1000)}
    assert len(problem_of(send(client, "/v1/select", items=[], **unknown), 422)["errors"]) == 5


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"", 400, "empty"),
        (b"{'items': []}", 400, "line 1, column 2"),
        (b'{"items": [{"embedding": [1, 2, 3]},\n {"embedding": [1, 2] "id"', 400, "2, column 23"),
        (b'{"items": [{"id": "caf\xe9"}]}', 400, "plain UTF-8"),
        (b'{"hits": {"hits": []}, "took": 3}', 422, "is an Elasticsearch or OpenSearch response"),
        (b'{"responseHeader": {}, "response": {"docs": []}}', 422, "is a Solr response"),
        (b"[]", 422, "JSON object"),
    ],
)
def test_an_unreadable_body_says_where(client, body, status, words):
    assert words in problem_of(client.post("/v1/select", content=body), status)["detail"]


def test_a_wrong_method_or_path_is_a_problem_too(client):
    assert client.get("/v1/select").headers["allow"] == "POST"
    problem_of(client.get("/v1/select"), 405)
    problem_of(client.post("/healthz"), 405)
    problem_of(client.post("/select", json={}), 404)
