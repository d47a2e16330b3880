import json

import numpy as np
import pytest

from app.examples import read_example
from app.schemas.rerank import RerankAnswer
from benchmarks.datasets import ambient
from benchmarks.rerank import recall, reranked

TEXTS = read_example("rerank")["documents"]
# Thirty texts on three subjects, each subject's together.
SUBJECTS = ("planet orbit sun", "toxic liquid metal", "rock band singer")
GROUPED = [f"{subject} page{n}" for subject in SUBJECTS for n in range(10)]
# No answer here may depend on how fast the machine is.
UNHURRIED = {"time_budget_ms": 30_000}


@pytest.fixture(params=["/v1/rerank", "/v2/rerank", "/rerank"])
def post(request, client):
    def send(documents=TEXTS, **fields):
        body = {"query": "mercury", "documents": documents, **UNHURRIED, **fields}
        return client.post(request.param, content=json.dumps(body))

    return send


def order(response):
    answer = RerankAnswer.model_validate(response.raise_for_status().json(), strict=True)
    return [result.index for result in answer.results]


def selected(client, texts, **fields):
    items = [{"id": index, "text": text} for index, text in enumerate(texts)]
    return client.post(
        "/v1/select", json={"items": items, "query": "mercury", **UNHURRIED, **fields}
    ).json()["ids"]


@pytest.mark.parametrize("top_n", [1, 3, 20])
def test_top_n_is_selects_page(post, client, top_n):
    assert order(post(GROUPED, top_n=top_n)) == selected(client, GROUPED, k=top_n)


@pytest.mark.parametrize("top_n", [None, 0, 30, 10**30])
def test_asked_for_all_the_first_ten_are_selects_page(post, client, top_n):
    page, whole = selected(client, GROUPED, k=10), order(post(GROUPED, top_n=top_n))
    assert page != list(range(10))
    assert (whole[:10], sorted(whole)) == (page, list(range(30)))


def test_asked_for_all_copies_stay_behind_far_past_the_first_ten(post):
    stories = [f"story{n} about{n} thing{n}" for n in range(45) for _ in range(2)]
    whole = order(post(stories))
    assert len({stories[index] for index in whole[:40]}) == 40
    assert order(post(stories, diversity=0)) == list(range(90))


def test_an_order_that_the_budget_cut_is_whole_and_says_so(post):
    answer = post(GROUPED, time_budget_ms=0)
    whole = order(answer)
    assert whole[10:] == sorted(set(range(30)) - set(whole[:10]))
    assert any("first 10 documents" in warning for warning in answer.json()["meta"]["warnings"])


def test_voyages_names_are_read_and_answered(post):
    answer = post(top_k=2, return_documents=True).json()
    assert [result["index"] for result in answer["results"]] == order(post(top_n=2))
    assert answer["data"] == [r | {"document": r["document"]["text"]} for r in answer["results"]]
    assert answer["usage"] == {"total_tokens": 0}
    assert len(order(post(top_k=2, top_n=3))) == 3


def test_texts_get_a_bare_list(post):
    ranks = [{"index": i, "score": 1 / place} for place, i in enumerate(order(post()), start=1)]
    assert post(None, texts=TEXTS).json() == ranks
    assert post(None, texts=[]).json() == []
    with_text = [rank | {"text": TEXTS[rank["index"]]} for rank in ranks]
    assert post(None, texts=TEXTS, return_text=True).json() == with_text


def test_quoted_fields_and_texts_in_lists_are_read(post):
    sent = post([text.split(" ", 1) for text in TEXTS], top_n="3", diversity="0.9", top_k=1.0)
    assert order(sent) == order(post(top_n=3, diversity=0.9))
    assert "document" not in post(return_documents="false").json()["results"][0]


def test_a_list_shorter_than_a_page_is_diversified_too(post):
    first, second, *_ = order(post(["red apple pie", "red apple pie", "green tea", "blue sky"]))
    assert first == 0
    assert second != 1


def test_scores_fall_strictly_even_as_float32(post):
    results = post([f"w{n % 97} w{n % 13}" for n in range(10_000)], time_budget_ms=0).json()[
        "results"
    ]
    scores = np.float32([result["relevance_score"] for result in results])
    assert sorted(result["index"] for result in results) == list(range(10_000))
    assert (np.diff(scores) < 0).all()


def test_no_documents_give_no_results(post):
    assert order(post([], return_documents=True)) == []


@pytest.mark.parametrize(
    ("fields", "diversity"),
    [
        ({"model": "rerank-v3.5"}, 0.5),
        ({"model": "diversity-0"}, 0),
        ({"model": "diversity-1.0"}, 1),
        ({"model": "acme/Diversity=.9"}, 0.9),
        ({"diversity": 0.9}, 0.9),
        ({"diversity": 0, "model": "diversity-1"}, 0),
    ],
)
def test_diversity_comes_from_the_body_or_else_the_model(post, client, fields, diversity):
    expected = selected(client, GROUPED, k=6, diversity=diversity)
    assert order(post(GROUPED, top_n=6, **fields)) == expected


def test_null_and_unknown_fields_change_nothing(post):
    nulls = dict.fromkeys(["model", "top_n", "rank_fields", "return_documents", "diversity"])
    others = {"max_tokens_per_doc": 4096, "max_chunks_per_doc": None, "priority": 1, "new": {}}
    assert order(post(**nulls, **others)) == order(post())


def test_objects_are_read_by_their_rank_fields_alone(post):
    expected = order(post(top_n=3))
    halves = [text.split(" ", 2) for text in TEXTS]
    objects = [{"title": words[:2], "body": words[2], "text": "the same"} for words in halves]
    assert order(post(objects, top_n=3, rank_fields=["title", "body", "absent"])) == expected
    mixed = [{"text": text, "id": n} if n % 2 else text for n, text in enumerate(TEXTS)]
    assert order(post(mixed, top_n=3)) == expected


def test_documents_come_back_whole_and_only_on_request(post):
    sent = ["a <b>string</b>", {"text": "an object", "id": 2**64 - 1, "more": [{"x": None}]}]
    results = post(sent, return_documents=True).json()["results"]
    assert [result["document"] for result in results] == [{"text": sent[0]}, sent[1]]
    assert [set(result) for result in post(sent).json()["results"]] == [
        {"index", "relevance_score"}
    ] * 2


def test_a_document_without_text_is_kept_and_named_in_a_warning(post):
    answer = post([*TEXTS, {"text": None}])
    assert len(TEXTS) in order(answer)
    assert any(f"Indices: {len(TEXTS)}." in text for text in answer.json()["meta"]["warnings"])


def test_a_snippet_cut_inside_an_emoji_is_ranked(post):
    assert sorted(order(post(["cut short \ud83d", "whole"]))) == [0, 1]


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({"documents": None}, "documents"),
        ({"documents": ["a", 7]}, "documents[1]"),
        ({"documents": None, "texts": ["a", 7]}, "texts[1]"),
        ({"documents": None, "texts": [{"title": "a"}]}, "texts"),
        ({"documents": [{"title": "a"}]}, "documents"),
        ({"documents": [{"text": "a"}], "rank_fields": ["txet"]}, "documents"),
        ({"documents": [{"text": {"en": "a"}}]}, "documents[0].text"),
        ({"documents": [{"text": "a", "x": np.nan}], "return_documents": True}, "documents[0]"),
        ({"documents": [""] * 10_001}, "documents"),
        ({"top_n": -1}, "top_n"),
        ({"diversity": 1.5}, "diversity"),
        ({"model": "diversity-7"}, "model"),
        ({"model": "diversity-high"}, "model"),
        ({"time_budget_ms": 1e9}, "time_budget_ms"),
    ],
)
def test_bad_input_is_named_in_the_field_that_coheres_clients_read(post, fields, path):
    answer = post(**fields)
    assert answer.status_code == 422
    assert answer.json()["message"].startswith(f"{path}: ")


def test_the_services_limits_apply(start_worker):
    client = start_worker(max_text_chars=5)
    assert len(order(client.post("/v2/rerank", json={"documents": ["abc", "de"]}))) == 2
    assert "max_text_chars" in client.post("/v2/rerank", json={"documents": ["abc", "def"]}).text


@pytest.mark.parametrize("wrap", [list, lambda parts: {"content": parts}])
def test_content_parts_are_read_for_their_text(post, wrap):
    picture = {"type": "image_url", "image_url": {"url": "data:,"}}
    parts = [[{"type": "text", "text": half} for half in text.split(" ", 1)] for text in GROUPED]
    documents = [wrap([picture, *each]) for each in parts]
    expected = order(post(GROUPED, top_n=5))
    assert order(post(documents, top_n=5)) == expected
    assert order(post(documents, top_n=5, rank_fields=["content"])) == expected


def test_info_is_that_of_a_reranker(client):
    info = client.get("/info").json()
    assert (list(info["model_type"]), info["max_client_batch_size"]) == (["reranker"], 10_000)


@pytest.mark.parametrize(
    ("fields", "is_broad"),
    [
        ({"breadth": 0}, False),
        ({"breadth": 1}, True),
        ({"model": "breadth-1"}, True),
        ({"model": "acme/diversity-0.5-breadth-1"}, True),
        ({"model": "breadth=1,diversity=0.5"}, True),
        ({"model": "diversity-0-breadth-1"}, False),
        ({"model": "diversity-0.5-breadth-1", "breadth": 0}, False),
    ],
)
def test_breadth_comes_from_its_field_or_from_the_models_name(client, fields, is_broad):
    documents = [item["text"] for item in read_example("select-text")["items"]]
    answer = client.post("/v2/rerank", json={"documents": documents, "top_n": 3, **fields}).json()
    assert (max(result["index"] for result in answer["results"]) > 2) == is_broad


def test_a_models_name_with_a_breadth_out_of_range_is_refused(client):
    request = {"documents": ["a"], "model": "diversity-0.5-breadth-2"}
    assert client.post("/v2/rerank", json=request).json()["message"].startswith("model: ")


@pytest.mark.parametrize(("breadth", "lift"), [("auto", 1.04), (1, 1.08)])
def test_the_first_ten_cover_more_subtopics_on_ambient(client, data, breadth, lift):
    queries = ambient(data)
    ours = sum(
        recall(query, reranked(client, query, breadth=breadth, **UNHURRIED)) for query in queries
    )
    assert ours >= lift * sum(recall(query, range(10)) for query in queries)


def test_a_text_of_nan_is_missing_and_not_a_word(post):
    assert order(post([{"text": float("nan")}] * 2 + [{"text": "x"}])) == [2, 0, 1]


def test_duplicates_and_blanks_go_last_when_the_budget_ends_first(post):
    part = "the planet nearest to the sun has no moons"
    texts = [f"{part} and no rings", "", part, GROUPED[0], GROUPED[0].upper(), *GROUPED[1:]]
    assert set(order(post(texts, time_budget_ms=0))[-3:]) == {1, 2, 4}
    assert order(post(texts, time_budget_ms=0, diversity=0)) == list(range(len(texts)))
