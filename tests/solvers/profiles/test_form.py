"""The profiles' form, against a direct reading of docs/objective.md."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import solvers
from solvers.profiles.breadth import SHIPPED

COUNT = 30
select = partial(solvers.select, time_budget_ms=600_000)


def pool(seed):
    """No near copies, no cliff and a round size, so that every item counts once."""
    generator = np.random.default_rng(seed)
    vectors = generator.normal(size=(4, 64))[generator.integers(4, size=COUNT)]
    vectors += generator.normal(size=vectors.shape) * generator.uniform(0.9, 1.3, (COUNT, 1))
    return vectors, np.sort(generator.random(COUNT))[::-1]


def z(values, noise):
    return np.clip((values - values.mean()) / (values.std() + noise), -2.5, 2.5)


def documented(vectors, scores, profile):
    others = ~np.eye(COUNT, dtype=bool)
    d = cdist(vectors, vectors, "cosine")
    d /= d[others].mean()
    m, ranks = d.sum(axis=1) / (COUNT - 1), np.arange(1, COUNT + 1)
    affinity, say = (m[:, None] + m - 1 - d) * others, ranks**-0.7
    signs = {
        "rank": -np.log(ranks),
        "level": np.clip((scores - scores[26]) / (scores[1] - scores[26]), 0, 1),
        "central": np.maximum(z(-m, 0.01), 0),
        "outlier": np.maximum(z(m, 0.01), 0),
        "agreement": z(say @ affinity / (say @ others), 0.003),
        "company": z(np.sqrt((np.maximum(affinity, 0) ** 2).mean(axis=0)), 0.003),
        "density": z(-np.sort(d)[:, 4], 0.01),
    }
    worth = np.exp(sum(profile.signs.get(name, 0) * values for name, values in signs.items()))
    worth /= worth.max()
    worth[0] = 1
    reach, fade, local, keep, group = profile.overlap_numbers
    overlap = np.where(others, np.clip((reach + local * (m[:, None] + m - 2) - d) / fade, 0, 1), 1)
    given = overlap * np.minimum.outer(worth, worth)
    given /= 1 + (overlap.sum(axis=1, keepdims=True) - 1) / group
    return lambda page: keep * worth[page].sum() + (1 - keep) * given[:, page].max(axis=1).sum()


@pytest.mark.parametrize("seed", range(10))
def test_novelty_and_representation_are_as_documented(seed):
    vectors, scores = pool(seed)
    page = np.random.default_rng(seed).permutation(COUNT)[:6].tolist()
    weights = {"novelty": 1, "representation": 1}
    terms = select(vectors, scores, k=6, pinned=page, weights=weights).terms
    for name, profile in zip(weights, SHIPPED, strict=False):
        assert terms[name] == pytest.approx(documented(vectors, scores, profile)(page), rel=1e-4)


def test_a_callers_profile_takes_the_place_of_the_narrow_one():
    vectors, scores = pool(0)
    signs = {"rank": 0.2, "company": 1.0, "outlier": -0.5}
    profile = replace(SHIPPED.broad, signs=signs)
    result = select(vectors, scores, k=5, profile=profile)
    expected = documented(vectors, scores, profile)(result.indices.tolist())
    assert result.terms["novelty"] == pytest.approx(expected, rel=1e-4)
    assert result.breadth is None
    again = select(vectors, scores, k=5, profile=profile, weights=result.weights)
    assert again.indices.tolist() == result.indices.tolist()


@pytest.mark.parametrize(
    ("query", "answer"),
    [
        ("how are kettles descaled", "Descaling a kettle with vinegar"),
        ("水壶如何除垢", "用白醋给水壶除垢"),
        ("удаление накипи", "Как удалить накипь: удаления хватает на месяц"),
    ],
)
def test_a_text_that_matches_the_query_rises(query, answer):
    texts = [f"Leaflet{n} topic{n} matter{n}" for n in range(COUNT)]
    texts[7] = answer
    request = {"texts": texts, "scores": 1 - np.sqrt(np.arange(COUNT)) / 10, "k": 5}
    assert 7 not in select(**request).indices
    assert 7 in select(**request, query=query).indices


def test_texts_are_compared_though_one_item_has_an_embedding():
    texts = [f"The pump model {n} needs a new seal every spring" for n in range(4)]
    texts += ["Drain the tank first", "Valves open to the left", "Keep the receipt", "Wear gloves"]
    embeddings = np.zeros((8, 4))
    embeddings[7] = 1
    assert sum(select(embeddings, texts=texts, k=3).indices < 4) == 1


@pytest.mark.parametrize("count", [60, 400, 3000])
def test_behind_a_flood_of_any_size_the_other_products_are_told_apart(count):
    generator = np.random.default_rng(count)
    products = np.concatenate((np.zeros(count // 2, int), 1 + np.arange(count // 2) // 5))
    vectors = generator.normal(size=(count, 96))[products]
    vectors += 0.2 * generator.normal(size=vectors.shape)
    page = select(vectors, np.linspace(1, 0, count) ** 2, k=6).indices
    assert len(set(products[page])) == 6


def test_a_request_that_lacks_what_a_profile_was_fitted_with_is_told():
    vectors, scores = pool(0)
    profile = replace(SHIPPED.narrow, inputs=("scores", "query"), scores={"bm25": 0.5})
    (notice,) = select(vectors, scores, profile=profile).notices
    assert notice.code == "profile_inputs"
    assert "`query`" in notice.message
    assert "bm25" in notice.message
    texts = [f"text {n}" for n in range(COUNT)]
    whole = {"texts": texts, "query": "text 3", "named_scores": {"bm25": scores}}
    assert not select(vectors, scores, profile=profile, **whole).notices
