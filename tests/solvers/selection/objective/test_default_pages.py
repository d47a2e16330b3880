"""What the `diversity` knob promises."""

import numpy as np
import pytest

from benchmarks.datasets import ambient
from solvers import select

NO_HURRY = {"time_budget_ms": 600_000}


def clusters(count, size, width, noise, seed=0):
    """Cluster after cluster, so that the order sent is the least varied."""
    generator = np.random.default_rng(seed)
    centres = np.eye(width)[:count].repeat(size, axis=0)
    return centres + noise * generator.normal(size=centres.shape) / np.sqrt(width)


@pytest.mark.parametrize("count", [2, 3, 5, 10])
@pytest.mark.parametrize("noise", [0, 0.2, 0.5, 0.8])
def test_at_full_breadth_each_cluster_gets_a_place(count, noise):
    page = select(clusters(count, 12, 64, noise), k=count, breadth=1, **NO_HURRY).indices
    assert sorted(page // 12) == list(range(count))


@pytest.mark.parametrize("k", [2, 10, 30])
def test_copies_of_the_top_hit_appear_once_however_far_ahead_they_score(k):
    generator = np.random.default_rng(k)
    embeddings = generator.normal(size=(40, 64))
    embeddings[:6] = embeddings[0]
    scores = np.concatenate((np.full(6, 100.0), generator.random(34)))
    assert np.count_nonzero(select(embeddings, scores, k=k, **NO_HURRY).indices < 6) == 1


@pytest.mark.parametrize("source", ["embeddings", "texts"])
def test_copies_of_a_real_top_hit_appear_once(data, source):
    generator = np.random.default_rng(0)
    for query in ambient(data):
        top, text = query.embeddings[0], query.texts[0]
        near = top + generator.normal(size=(2, len(top))) * 0.01
        pool = {
            "embeddings": np.vstack((top, near, query.embeddings)),
            "texts": [text, text + " more", text.upper(), *query.texts],
        }
        page = select(**{source: pool[source]}, **NO_HURRY).indices
        assert np.count_nonzero(page < 4) == 1


def test_copies_fill_the_page_only_when_nothing_else_is_left():
    assert select([[1, 0], [1, 0], [1, 0], [0, 1]], k=3).indices.tolist() == [0, 3, 1]


def test_identical_embeddings_leave_the_score_order():
    result = select(np.full((6, 5), 0.3), [1, 5, 3, 5, 0, 4], k=4)
    assert (result.indices.tolist(), result.stopped_by) == ([1, 3, 5, 2], "optimal")


def test_diversity_0_is_the_score_order():
    scores = np.random.default_rng(0).integers(5, size=36)
    page = select(clusters(3, 12, 8, 0.5), scores, diversity=0).indices
    assert page.tolist() == sorted(range(36), key=lambda item: -scores[item])[:10]


def test_diversity_1_ignores_scores():
    embeddings, scores = clusters(4, 10, 16, 0.8), np.arange(40)
    up, down = (select(embeddings, s, k=6, diversity=1, **NO_HURRY) for s in (scores, -scores))
    assert set(up.indices) == set(down.indices)


@pytest.mark.parametrize("metric", ["cosine", "angular", "euclidean", "manhattan"])
@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1e9, 1e300])
def test_the_scale_of_scores_and_distances_changes_nothing(metric, scale):
    embeddings, scores = clusters(4, 10, 16, 0.8), np.random.default_rng(1).random(40)
    request = {"k": 6, "metric": metric, "score_scale": "none", "epsilon": 0, **NO_HURRY}
    plain = select(embeddings, scores, **request)
    scaled = select(embeddings * scale, scores / scale, **request)
    assert scaled.indices.tolist() == plain.indices.tolist()
    assert scaled.value == pytest.approx(plain.value)


def test_the_reported_weights_give_the_same_answer():
    embeddings = clusters(4, 10, 16, 0.8)
    first = select(embeddings, k=6, diversity=0.3, **NO_HURRY)
    again = select(embeddings, k=6, weights=first.weights, **NO_HURRY)
    assert (again.indices.tolist(), again.value) == (first.indices.tolist(), first.value)


@pytest.mark.parametrize(("score", "is_picked"), [(2.0, True), (0.0, False)])
def test_an_item_without_an_embedding_stands_or_falls_by_its_score(score, is_picked):
    generator = np.random.default_rng(0)
    embeddings, scores = generator.normal(size=(20, 64)), 1 + generator.random(20)
    embeddings[7], scores[7] = 0, score
    result = select(embeddings, scores, **NO_HURRY)
    assert (7 in result.indices) == is_picked
    assert [(notice.code, notice.indices) for notice in result.notices] == [
        ("missing_embedding", (7,))
    ]


def test_paging_returns_every_item_once():
    embeddings, shown = clusters(4, 8, 16, 0.8), []
    while page := select(embeddings, k=5, shown=shown).indices.tolist():
        shown += page
    assert sorted(shown) == list(range(32))
