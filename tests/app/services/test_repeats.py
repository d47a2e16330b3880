"""An item that is sent twice counts once."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from benchmarks.bodies import to_base64
from tests.app.helpers import ask, both_routes, make_items, refusal, warnings_of

on_both_routes = pytest.mark.parametrize("path", both_routes)


@pytest.mark.parametrize(("lower", "sign"), [(False, 1), (True, -1)])
@on_both_routes
def test_the_better_score_counts_whichever_came_first(client, path, lower, sign):
    items = [item | {"score": sign * item["score"]} for item in make_items()]
    fields = {"k": 4, "lower_score_is_better": lower}
    clean = ask(client, path, items=items, **fields)
    worse = [item | {"score": item["score"] - sign * 5} for item in items]
    for sent in (items + worse[:3], worse[:1] + items):
        answer = ask(client, path, items=sent, **fields)
        assert (answer["ids"], answer["objective"]) == (clean["ids"], clean["objective"])
        assert [sent[pick["index"]]["id"] for pick in answer["items"]] == answer["ids"]
        assert "'item-0'" in warnings_of(answer)["repeated_ids"]


@on_both_routes
def test_a_copy_may_lack_a_field_or_spell_it_otherwise(client, path):
    first, *others = items = make_items()
    bare = {"id": first["id"], "score": 0, "retriever": "words"}
    respelled = first | {"topics": first["topics"][::-1], "retriever": "vectors"}
    respelled["embedding"] = to_base64(np.array(first["embedding"]) + 1e-6)
    answer = ask(client, path, items=[bare, *others, first, respelled], k=4)
    assert answer["objective"] == ask(client, path, items=items, k=4)["objective"]


@pytest.mark.parametrize("change", [{"text": "b"}, {"embedding": [1] * 6}, {"group": "other"}])
@on_both_routes
def test_other_content_under_one_id_is_refused(client, path, change):
    items = [item | {"text": "a"} for item in make_items()]
    place, message = refusal(client, path, items=[*items, items[2] | change])
    assert place == "items[12].id"
    assert all(words in message for words in ("items[2]", "`group`", repr(*change)))


@on_both_routes
def test_a_fault_is_placed_in_the_request_as_sent(client, path):
    items = [{"id": 1, "score": 1}, {"id": 1, "score": 2}, {"id": 2}]
    assert refusal(client, path, items=items)[0] == "items[2].score"


@pytest.mark.parametrize("form", [pdist, lambda vectors: squareform(pdist(vectors))])
def test_distances_lose_the_rows_of_the_copies(client, form):
    def page(items):
        distances = form([item["embedding"] for item in items]).tolist()
        return ask(client, "/v1/select", items=items, distances=distances, k=4)["objective"]

    items = make_items()
    assert page([items[0], *items]) == page(items)


@pytest.mark.parametrize("copy", [5.0, "5", [5], float("nan")])
@pytest.mark.parametrize("limit", [{"max": 1}, {"max_total": 9}])
def test_copies_may_spell_a_rules_value_differently(client, copy, limit):
    items = [{"id": 1, "size": copy}, {"id": 1, "size": 5}, {"id": 2, "size": 5}]
    answer = ask(client, "/v1/select", items=items, rules=[{"field": "size", **limit}])
    assert answer["ids"] == [1]


@on_both_routes
def test_copies_merge_their_topics_and_named_scores_by_the_greater(client, path):
    others = [{"id": n, "scores": {"words": n, "dense": -n}, "topics": "x"} for n in range(4)]
    copies = [
        {"id": "a", "scores": {"words": 9, "dense": None}, "topics": {"x": 0.2, "y": 0.9}},
        {"id": "a", "scores": {"words": -9, "dense": 9}, "topics": {"x": 0.7, "y": 0.1}},
        {"id": "a", "topics": "z"},
    ]
    whole = {"id": "a", "scores": {"words": 9, "dense": 9}, "topics": {"x": 0.7, "y": 0.9, "z": 1}}
    merged, clean = (ask(client, path, items=others + sent, k=2) for sent in (copies, [whole]))
    assert (merged["ids"], merged["objective"]) == (clean["ids"], clean["objective"])
    assert merged["ids"][0] == "a"


@pytest.mark.parametrize("copy", ["<b>Salt</b> &amp; pepper", " Salt\n&  pep<em>per</em>"])
def test_copies_may_differ_in_tags_and_spacing(client, copy):
    items = [{"id": 1, "text": "Salt & pepper"}, {"id": 2, "text": "Oil"}, {"id": 1, "text": copy}]
    assert ask(client, "/v1/select", items=items)["ids"] == [1, 2]


def test_only_the_value_that_a_rule_reads_must_agree_in_a_nested_object(client):
    def page(source):
        metas = [(1, {"via": "words"}), (1, {"via": "dense", "source": "a"}), (2, {"source": "a"})]
        items = [{"id": n, "meta": meta} for n, meta in [*metas, (1, {"source": source})]]
        return {"items": items, "rules": [{"field": "meta.source", "max": 1}]}

    assert ask(client, "/v1/select", **page("a"))["ids"] == [1]
    assert "another 'meta.source'" in refusal(client, "/v1/select", **page("b"))[1]


@pytest.mark.parametrize("text", ["a" * 2_000_001, "<br>" * 50_001], ids=["long", "tagged"])
def test_too_much_differing_text_is_refused(client, text):
    items = [{"id": 1, "text": text + end} for end in ("", " ")]
    assert "4,000,000" in refusal(client, "/v1/select", items=items)[1]
