"""What search backends really send, and what must come back."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from benchmarks.bodies import to_base64
from tests.app.helpers import ask, both_routes, make_items, warnings_of, without_time

on_both_routes = pytest.mark.parametrize("path", both_routes)


def changed(field, change, count=12):
    return [item | {field: change(item[field])} for item in make_items(count)]


@on_both_routes
@pytest.mark.parametrize("k", [12, 13, 5000, 2**31, 10**30, 1e300])
def test_k_above_the_item_count_returns_every_item(client, path, k):
    ids = ask(client, path, items=make_items(), k=k)["ids"]
    assert sorted(ids) == sorted(item["id"] for item in make_items())


@on_both_routes
@pytest.mark.parametrize(("count", "k"), [(0, 10), (0, 0), (1, 10), (1, 1), (5, 0)])
def test_the_smallest_requests_work_with_every_algorithm(client, path, count, k):
    for algorithm in client.get("/v1/info").json()["algorithms"][path.removeprefix("/v1/")]:
        answer = ask(client, path, items=make_items(count), k=k, algorithm=algorithm)
        assert answer["ids"] == ["item-0"][: min(count, k)]
        assert answer["objective"]["gap"] == 0


@on_both_routes
def test_diversity_0_is_the_score_order_with_ties_as_sent(client, path):
    scores = [3, 7, 7, 1, 9, 3, 7, 0]
    items = [item | {"score": s} for item, s in zip(make_items(8), scores, strict=True)]
    for lower, order in [(False, [4, 1, 2, 6, 0, 5]), (True, [7, 3, 0, 5, 1, 2])]:
        answer = ask(client, path, items=items, k=6, diversity=0, lower_score_is_better=lower)
        assert [pick["index"] for pick in answer["items"]] == order


@on_both_routes
def test_diversity_1_ignores_scores(client, path):
    first, second = (
        ask(client, path, items=items, k=4, diversity=1, epsilon=0)
        for items in (make_items(), changed("score", lambda score: -score))
    )
    assert set(first["ids"]) == set(second["ids"])


@on_both_routes
@pytest.mark.parametrize(
    ("scale", "shift"), [(30, 5), (1e-4, 0.016), (3, -20), (1e-300, 0), (1e308, -5e307)]
)
def test_shifting_or_scaling_scores_changes_nothing(client, path, scale, shift):
    plain = ask(client, path, items=make_items(), k=5)
    moved = ask(client, path, items=changed("score", lambda score: score * scale + shift), k=5)
    assert moved["ids"] == plain["ids"]
    assert moved["objective"]["value"] == pytest.approx(plain["objective"]["value"])


@on_both_routes
def test_equal_scores_give_one_answer_whatever_they_are(client, path):
    first, *others = (
        without_time(ask(client, path, items=changed("score", lambda _, s=score: s), k=5))
        for score in (1, 0, -3.5, 1e300)
    )
    assert others == [first] * 3


@on_both_routes
def test_without_scores_the_input_order_is_the_relevance(client, path):
    falling = [item | {"score": -index} for index, item in enumerate(make_items())]
    absent = [{key: item[key] for key in item if key != "score"} for item in make_items()]
    expected = ask(client, path, items=falling, k=5)["ids"]
    assert ask(client, path, items=absent, k=5)["ids"] == expected
    assert ask(client, path, items=changed("score", lambda _: None), k=5)["ids"] == expected


BLANKS = [{}, *({"embedding": e} for e in (None, [], "", [0] * 6, to_base64([0] * 6)))]
TEXT_BLANKS = [{}, {"text": None}]


@pytest.mark.parametrize(
    ("field", "blank"), [*(("embedding", b) for b in BLANKS), *(("text", b) for b in TEXT_BLANKS)]
)
def test_a_blank_item_is_eligible_but_never_novel(client, field, blank):
    items = [
        {"id": item["id"], "score": item["score"], field: item.get(field, " ".join(item["topics"]))}
        for item in make_items()
    ]
    for score, diversity, is_picked in [(9, 0.3, True), (-1, 0.9, False), (-1, 1, False)]:
        sent = [*items, {"id": "blank", "score": score, **blank}]
        answer = ask(client, "/v1/select", items=sent, k=3, diversity=diversity)
        assert ("blank" in answer["ids"]) == is_picked
        assert ["'blank'" in message for message in warnings_of(answer).values()] == [True]


@pytest.mark.parametrize("text", ["", "  ", "<b></b>"])
def test_a_text_that_was_sent_empty_goes_last(client, text):
    items = [{"id": n, "text": each} for n, each in enumerate([text, "red fox", "blue whale"])]
    assert ask(client, "/v1/select", items=items)["ids"] == [1, 2, 0]


@pytest.mark.parametrize("metric", ["cosine", "angular", "euclidean", "manhattan"])
@pytest.mark.parametrize("scale", [64, 1e-200, 1e200])
def test_the_size_of_embeddings_changes_nothing(client, metric, scale):
    def resize(vector):
        return [int(x * scale) if scale == 64 else x * scale for x in vector]

    plain, resized = (
        ask(client, "/v1/select", items=items, k=4, metric=metric, epsilon=0)
        for items in (make_items(), changed("embedding", resize))
    )
    assert resized["ids"] == plain["ids"]


def test_cosine_needs_no_normalised_vectors(client):
    stretched = changed("embedding", lambda v: [x * (1 + 50 * abs(v[0])) for x in v])
    plain = ask(client, "/v1/select", items=make_items(), k=4, epsilon=0)
    assert ask(client, "/v1/select", items=stretched, k=4, epsilon=0)["ids"] == plain["ids"]


@pytest.mark.parametrize("metric", ["cosine", "angular", "euclidean", "manhattan"])
def test_identical_embeddings_give_the_score_order(client, metric):
    items = [{"id": i, "score": i, "embedding": [0.1, 0.7, 0.3]} for i in range(9)]
    assert ask(client, "/v1/select", items=items, k=3, metric=metric)["ids"] == [8, 7, 6]


def test_rounding_sized_asymmetry_is_accepted(client):
    exact = squareform(pdist([item["embedding"] for item in make_items()]))
    rounded = np.triu(exact) + np.tril(exact.astype(np.float32))
    first, second = (
        ask(client, "/v1/select", items=make_items(), k=4, distances=matrix.tolist())
        for matrix in (exact, rounded)
    )
    assert first["ids"] == second["ids"]


@on_both_routes
def test_ids_come_back_exactly_as_sent(client, path):
    ids = [2**64 - 1, 2**53 + 1, -(2**63), 1, "1", "1.10", "", "007", 'é"\\\n<b>😀', "\0"]
    assert ask(client, path, items=[{"id": i} for i in ids], diversity=0)["ids"] == ids


@on_both_routes
def test_a_repeated_topic_counts_once_and_a_string_is_one_topic(client, path):
    first, *others = (
        without_time(ask(client, path, items=changed("topics", form), k=4))
        for form in (lambda t: t[:1], lambda t: t[:1] * 3, lambda t: t[0])
    )
    assert others == [first] * 2


def test_a_topic_that_needs_more_items_than_it_has_is_a_warning(client):
    items = [{"id": 1, "topics": ["rare", "rare"]}, {"id": 2, "topics": ["usual"]}]
    answer = ask(client, "/v1/rank", items=items, topics={"rare": {"required": 2}})
    assert answer["topics"]["rare"] == {"covered_at": None}
    assert "'rare'" in warnings_of(answer)["topic_unreachable"]


@on_both_routes
def test_other_systems_item_keys_are_named_with_their_cure(client, path):
    items = [{"id": i, "_score": i, "vector": [1, i], "url": "x"} for i in range(3)]
    message = warnings_of(ask(client, path, items=items))["ignored_keys"]
    assert "'url'" in message
    assert "To use '_score', send it as 'score'" in message
    assert "To use 'vector', send it as 'embedding'" in message


def test_a_snippet_cut_inside_an_emoji_is_still_text(client):
    items = [{"id": 1, "text": "red fox \ud83d"}, {"id": 2, "text": "blue whale"}]
    assert ask(client, "/v1/select", items=items)["ids"] == [1, 2]


@on_both_routes
def test_the_querys_words_are_evidence_of_relevance(client, path):
    texts = ["red kettle", "steel toaster", "oak table", "wool rug", "desk lamp", "glass vase"]
    items = [{"id": n, "score": int(n == 0), "text": text} for n, text in enumerate(texts)]
    for query, second in [("wool rug", 3), (["desk", "lamp"], 4)]:
        assert ask(client, path, items=items, k=2, query=query)["ids"] == [0, second]


def test_text_counts_beside_embeddings(client):
    texts = ["reset the router", "Reset the router.", "change the password", "open a port"]
    vectors = [[1, 0, 0], None, [0, 1, 0], [0, 0, 1]]
    items = [{"id": n, "text": texts[n], "embedding": vectors[n]} for n in range(4)]
    assert ask(client, "/v1/select", items=items)["ids"][-1] == 1


def test_novelty_is_a_weight_of_rank(client):
    answer = ask(client, "/v1/rank", items=make_items(), k=3, weights={"novelty": "2"})
    objective = answer["objective"]
    assert objective["value"] == pytest.approx(2 * objective["terms"]["novelty"])
    assert objective["value"] > 0
