import itertools
from dataclasses import replace

import numpy as np
import pytest

from solvers import InputError, rank, select
from solvers.profiles.breadth import SHIPPED

TEXTS = [
    "A refund is paid to your card within five days.",
    "Ask for a refund on the orders page of your account.",
    "The refund covers the price of the goods and the postage.",
    "An exchange for another size is free in any shop.",
    "Our office is closed on public holidays.",
    "Gift vouchers never expire.",
]
SCORES = [0.9, 0.88, 0.86, 0.6, 0.62, 0.2]
COVERAGE = {"weights": {"relevance": 0.05, "coverage": 1}}


def clusters(shared=0.0):
    """Five items near each of three of four directions. `shared` lifts every cosine."""
    rng = np.random.default_rng(0)
    directions = np.eye(64)[:4]
    items = directions[:3].repeat(5, axis=0) + 0.06 * rng.normal(size=(15, 64))
    lift = shared * np.eye(64)[-1]
    return items + lift, [{"embedding": direction + lift} for direction in directions]


@pytest.mark.parametrize("solve", [select, rank])
@pytest.mark.parametrize("shared", [0, 1.7])
def test_each_subquery_is_served_whatever_the_baseline_of_the_model(solve, shared):
    items, parts = clusters(shared)
    page = solve(embeddings=items, subqueries=parts, k=3, **COVERAGE)
    assert sorted(page.subqueries) == [0, 1, 2]
    assert list(page.subqueries) == list(page.indices // 5)


@pytest.mark.parametrize("solve", [select, rank])
def test_text_is_matched_by_its_words(solve):
    page = solve(
        texts=TEXTS, scores=SCORES, subqueries=["refund", {"text": "Exchange"}], **COVERAGE
    )
    served = dict(zip(page.indices.tolist(), page.subqueries, strict=True))
    assert served == {0: 0, 1: 0, 2: 0, 3: 1, 4: None, 5: None}
    assert {served[item] for item in page.indices[:2]} == {0, 1}


def test_an_unspaced_script_is_matched():
    texts = ["退款将在五天内退回", "换货在任何门店免费", "办公室节假日休息"]
    page = select(texts=texts, subqueries=["如何换货", "退款"], diversity=0)
    assert page.subqueries == (1, 0, None)


def test_embeddings_come_first_and_text_stands_in_where_one_is_missing():
    embeddings = [[0, 1, 0], [1, 0, 0], None, [0, 0, 1]]
    parts = [{"text": "refund", "embedding": [1, 0, 0]}, {"text": "size", "embedding": [0, 1, 0]}]
    page = select(embeddings, texts=TEXTS[:4], subqueries=parts, diversity=0)
    assert page.subqueries == (1, 0, 0, None)


@pytest.mark.parametrize("solve", [select, rank])
def test_the_heavier_subquery_is_served_first(solve):
    items, parts = clusters()
    for heavy in (1, 2):
        weighted = [part | {"weight": 3 if at == heavy else 1} for at, part in enumerate(parts)]
        page = solve(embeddings=items, subqueries=weighted, pinned=[0], k=2, **COVERAGE)
        assert page.subqueries == (0, heavy)


@pytest.mark.parametrize("solve", [select, rank])
def test_a_subquery_that_a_shown_item_served_gives_way(solve):
    items, parts = clusters()
    page = solve(embeddings=items, subqueries=parts, shown=[0, 5], k=1, **COVERAGE)
    assert page.subqueries == (2,)


@pytest.mark.parametrize("solve", [select, rank])
def test_a_subquery_that_nothing_answers_changes_nothing(solve):
    items, parts = clusters()
    for request, own, unrelated in (
        ({"embeddings": items}, parts[:2], parts[3:]),
        ({"texts": TEXTS, "scores": SCORES}, ["refund"], ["the history of the volcano", "?"]),
    ):
        plain, mixed = (solve(**request, subqueries=each, k=3) for each in (own, own + unrelated))
        assert (list(mixed.indices), mixed.subqueries) == (list(plain.indices), plain.subqueries)
        assert solve(**request, subqueries=unrelated, k=3).subqueries == (None,) * 3


def test_subqueries_count_beside_the_topics_that_were_sent():
    topics = [["money"], ["money"], ["money"], [], [], {"gifts": 0.9}]
    page = select(
        texts=TEXTS, scores=SCORES, topics=topics, subqueries=["exchange"], k=3, **COVERAGE
    )
    assert set(page.indices) == {0, 3, 5}


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "exact", "submodular", "xquad", "pm2"])
def test_the_bound_covers_every_page(algorithm):
    request = {
        "texts": TEXTS,
        "scores": SCORES,
        "subqueries": ["refund", "exchange", "gift"],
        "k": 3,
    }
    page = select(**request, algorithm=algorithm)
    for others in itertools.combinations(range(1, 6), 2):
        value = select(**request, weights=page.weights, pinned=[0, *others]).value
        assert value <= page.upper_bound + 1e-9


def test_ptas_serves_every_subquery():
    items, parts = clusters()
    page = rank(embeddings=items, subqueries=parts, k=3, algorithm="ptas", **COVERAGE)
    assert (sorted(page.subqueries), page.notices) == ([0, 1, 2], ())
    assert page.covered_at["subqueries[3]"] is None


def test_no_items_and_no_subqueries_are_no_error():
    assert select(texts=[], subqueries=["refund"]).subqueries == ()
    assert select(texts=TEXTS, subqueries=[]).value == select(texts=TEXTS).value


@pytest.mark.parametrize("solve", [select, rank])
@pytest.mark.parametrize(
    ("items", "parts", "cure"),
    [
        ({"embeddings": np.eye(3)}, ["refund"], r"\[0\].*send the items' `text`"),
        ({"scores": SCORES}, ["refund"], "send the items' `text`"),
        ({"texts": TEXTS}, ["a", {"embedding": [1, 0]}], r"\[1\].*send the items' `embedding`"),
        ({"embeddings": np.eye(3)}, [{"embedding": [1, 0]}], "2 dimensions.*same model"),
        ({"embeddings": np.eye(2)}, [{"embedding": [1, np.nan]}], "finite"),
        ({"embeddings": np.eye(2)}, [{"embedding": [[1, 0], [0, 1]]}], "one flat list"),
        ({"embeddings": np.eye(2)}, [{"embedding": [0, 0]}], "is empty"),
        ({"texts": TEXTS}, ["refund"] * 65, "at most 64"),
        ({"texts": TEXTS}, [" "], "is empty"),
        ({"texts": TEXTS}, "refund", "must be a list"),
        ({"texts": TEXTS}, [5], "must be a string"),
        ({"texts": TEXTS}, [{"txt": "refund"}], "Did you mean 'text'"),
        ({"texts": TEXTS}, [{"text": "refund", "weight": -1}], "weight.*at least 0"),
    ],
)
def test_bad_subqueries_name_the_cure(solve, items, parts, cure):
    with pytest.raises(InputError, match=cure):
        solve(**items, subqueries=parts)


@pytest.mark.parametrize("solve", [select, rank])
def test_by_default_each_part_is_served_early_even_below_a_cliff(solve):
    scores = [0.9, 0.89, 0.88, 0.1, 0.12, 0.05]
    request = {"texts": TEXTS, "scores": scores, "k": 3}
    assert set(solve(**request).indices) == {0, 1, 2}
    assert set(solve(**request, subqueries=["volcano"]).indices) == {0, 1, 2}
    page = solve(**request, subqueries=["how do I get a refund", "exchange policy"])
    assert sorted(page.subqueries[:2]) == [0, 1]
    again = solve(
        **request, subqueries=["how do I get a refund", "exchange policy"], weights=page.weights
    )
    assert again.indices.tolist() == page.indices.tolist()


def test_a_duplicate_goes_last_though_it_answers_a_subquery():
    page = select(texts=[TEXTS[0], *TEXTS], subqueries=["refund card"])
    assert page.indices[-1] == 1


def test_a_profile_sharpens_with_its_own_numbers():
    strict = replace(SHIPPED.narrow, text_match={**SHIPPED.narrow.text_match, "threshold": 1.0})
    request = {"texts": TEXTS, "subqueries": ["refund"], "k": 1}
    assert select(**request, profile=SHIPPED.narrow).subqueries == (0,)
    assert select(**request, profile=strict).subqueries == (None,)
