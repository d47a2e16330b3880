"""What brute force on a few items cannot show: larger pools, paging, notices and refusals."""

from collections import Counter

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.spatial.distance import cdist

from solvers import InputError, select
from solvers.distances import sources
from solvers.selection.feasibility import duplicates

NO_HURRY = {"time_budget_ms": 600_000}
POINTS = np.random.default_rng(0).normal(size=(40, 8))


def said(result):
    return {notice.code: notice.message for notice in result.notices}


@pytest.mark.parametrize("seed", range(6))
def test_under_two_caps_the_page_is_as_full_as_a_maximum_matching(seed):
    generator = np.random.default_rng(seed)
    brands, sellers = generator.integers(45, size=(2, 90))
    matched = maximum_bipartite_matching(csr_array((np.ones(90), (brands, sellers))))
    result = select(
        generator.normal(size=(90, 8)),
        k=50,
        rules=[{"field": "brand", "max": 1}, {"field": "seller", "max": 1}],
        fields={"brand": brands, "seller": sellers, "unused": None},
        algorithm="greedy",
        **NO_HURRY,
    )
    page = result.indices
    assert len(page) == len({*brands[page]}) == len({*sellers[page]}) == (matched >= 0).sum()
    assert "rules[0] on 'brand' and rules[1] on 'seller'" in said(result)["short_answer"]


def test_a_window_saves_the_few_other_authors_to_space_out_a_busy_one():
    authors = [*range(1, 7), *[0] * 34]
    rules = [{"field": "author", "max": 1, "window": 2}, {"field": "author", "max": 30}]
    result = select(POINTS, k=20, rules=rules, fields={"author": authors}, **NO_HURRY)
    assert [authors[item] == 0 for item in result.indices] == [True, False] * 6 + [True]
    assert said(result) == {
        "short_answer": "Only 13 of the 20 items wanted fit under rules[0] on 'author'."
    }


@pytest.mark.parametrize("algorithm", ["auto", "greedy", "exact"])
def test_one_long_item_gives_way_to_several_short_ones(algorithm):
    request = {"scores": [10, 6, 6, 6, 1], "score_scale": "none", "weights": {"relevance": 1}}
    rule = {"rules": [{"field": "size", "max_total": 0.3}], "fields": {"size": [0.3, *[0.1] * 4]}}
    result = select(**request, **rule, algorithm=algorithm)
    assert (result.indices.tolist(), result.notices) == ([1, 2, 3], ())


def test_greedy_spends_neither_the_total_on_a_long_item_nor_the_places_on_tiny_ones():
    result = select(
        scores=[10, 6, 6, 6, 2, 2, 2],
        score_scale="none",
        weights={"relevance": 1},
        k=3,
        rules=[{"field": "tokens", "max_total": 30}],
        fields={"tokens": [30, 10, 10, 10, 1, 1, 1]},
        algorithm="greedy",
    )
    assert result.indices.tolist() == [1, 2, 3]


@pytest.mark.parametrize("diversity", [0, 0.5])
def test_paging_neither_repeats_an_item_nor_loses_one_that_the_rules_allow(diversity):
    sellers, sizes = np.arange(40) % 7, 1 + np.arange(40) % 5
    rules = [{"field": "seller", "max": 4, "across_pages": True}, {"field": "size", "max_total": 9}]
    for pool in (POINTS, POINTS[:28]):
        fields = {"seller": sellers[: len(pool)], "size": sizes[: len(pool)]}
        request = {"rules": rules, "fields": fields, "k": 4}
        shown = []
        while page := select(pool, **request, diversity=diversity, shown=shown).indices.tolist():
            shown += page
        assert len(shown) == len(set(shown)) == 28
        assert set(Counter(sellers[shown]).values()) == {4}


def test_a_page_under_a_total_is_not_filled_at_a_loss():
    rules = [{"field": "size", "max_total": 9}, {"field": "author", "max": 1, "window": 3}]
    fields = {"size": [1] * 4, "author": ["ann", "bo", "bo", "cy"]}
    request = {"scores": [5, 3, 1, -4], "score_scale": "none", "weights": {"relevance": 1}}
    assert select(**request, rules=rules, fields=fields, **NO_HURRY).indices.tolist() == [0, 1]


def test_copies_beyond_those_that_are_listed_are_kept_apart_too(monkeypatch):
    monkeypatch.setattr(duplicates, "_COMPARED", 2)
    result = select(np.tile(POINTS[:4], (3, 1)), diversity=0, duplicate_distance=0.01, **NO_HURRY)
    assert result.indices.tolist() == [0, 1, 2, 3]
    assert "duplicate_distance" in said(result)["short_answer"]


@pytest.mark.parametrize("seed", range(20))
def test_a_shown_item_bars_a_copy_by_digits_that_single_precision_lacks(seed, monkeypatch):
    monkeypatch.setattr(sources, "_ROUGH_FROM", 0)
    vectors = np.random.default_rng(seed).normal(size=(5, 384)).astype(np.float32)
    vectors[2] = vectors[0] + 0.05 * vectors[2]
    distance = cdist(vectors, vectors, "cosine")[0, 2]
    for factor, page in ((1 + 5e-6, {3, 4}), (1 - 5e-6, {2, 3, 4})):
        result = select(vectors, shown=[1, 0], duplicate_distance=factor * distance, **NO_HURRY)
        assert set(result.indices.tolist()) == page


@pytest.mark.parametrize("apart", [1e-30, 0.01, 0.2, 0.9])
@pytest.mark.parametrize("width", [200, 256])
def test_picks_bar_their_copies_whichever_axes_tell_them_apart(width, apart):
    generator = np.random.default_rng(0)
    vectors = generator.normal(size=(5, width))[generator.integers(5, size=80)]
    for vector, first_axis in zip(vectors, generator.integers(width, size=80), strict=True):
        vector[first_axis:] = generator.permutation(vector[first_axis:])
    vectors[::7] *= 3
    is_copy, expected = cdist(vectors, vectors, "cosine") < max(apart, 1e-12), []
    for item in range(80):
        if not is_copy[item, expected].any():
            expected.append(item)
    weights = {"relevance": 1, "novelty": 1e-9}
    request = {"duplicate_distance": apart, "weights": weights, "algorithm": "greedy"}
    result = select(vectors, k=min(len(expected), 30), **request, **NO_HURRY)
    assert result.indices.tolist() == expected[:30]


@pytest.mark.parametrize("metric", ["cosine", "euclidean"])
def test_a_long_page_has_one_of_each_set_of_copies_however_near_the_threshold(metric):
    generator = np.random.default_rng(0)
    originals = generator.normal(size=(50, 128)).astype(np.float32)
    vectors = np.vstack((originals, originals + np.float32(0.1) * originals[:, ::-1]))
    pairs = cdist(originals, vectors[50:], metric).diagonal()
    request = {"k": 100, "metric": metric, **NO_HURRY}
    for factor, copies in ((1 + 5e-6, 21), (1 - 5e-6, 20)):
        result = select(vectors, duplicate_distance=factor * np.sort(pairs)[20], **request)
        assert len(result.indices) == 100 - copies
    assert not len(select(vectors, shown=range(50), duplicate_distance=5, **request).indices)


def test_a_cap_on_group_is_max_per_group():
    groups = np.arange(40) % 4
    for algorithm in ("auto", "mmr"):
        by_rule = select(
            POINTS, groups=groups, rules=[{"field": "group", "max": 2}], algorithm=algorithm
        )
        by_field = select(POINTS, groups=groups, max_per_group=2, algorithm=algorithm)
        assert by_rule.indices.tolist() == by_field.indices.tolist()
        assert len(by_rule.indices) == 8


@pytest.mark.parametrize("algorithm", ["auto", "mmr", "qptas"])
def test_the_floor_is_in_the_units_sent_and_spares_pins(algorithm):
    request = {"lower_score_is_better": True, "min_score": 3, "pinned": [9], "algorithm": algorithm}
    result = select(POINTS, np.arange(40), **request)
    assert sorted(result.indices) == [0, 1, 2, 3, 9]
    assert "min_score" in said(result)["short_answer"]


def test_similar_lists_each_items_own_kin_closest_first():
    angles = np.array([0, 1.5, 3, 0.03, 0.01, 0.02, 1.52, 3.01, 0.005, 4.5])
    points, scores = np.column_stack((np.cos(angles), np.sin(angles))), [*[1] * 8, 0, 1]
    result = select(points, scores, k=2, pinned=[0, 1], shown=[2], min_score=1, similar=2)
    assert [items.tolist() for items in result.similar] == [[4, 5], [6]]
    assert select(points, k=2).similar == ()


def test_a_topic_is_worth_its_weight_times_the_greatest_strength():
    topics = [{"a": 0.9, "b": 0.2}, {"a": 0.8, "b": 0.5}, {"b": 0.6, "c": 0}, ["c"]]
    request = {"topics": topics, "topic_weights": {"a": 2, "c": 0.1}, "k": 2}
    result = select(**request, weights={"coverage": 1})
    assert (result.indices.tolist(), result.value) == ([0, 2], pytest.approx(2 * 0.9 + 0.6))
    assert select(**request, weights={"coverage": 1}, shown=[1]).value == pytest.approx(0.3)
    apart = select(**request, weights={"dispersion": 1}, pinned=[0, 1]).value
    assert apart == pytest.approx(1 - (0.8 + 0.2) / (0.9 + 0.5))


def test_a_rule_on_a_field_that_no_item_has_is_a_warning():
    result = select(POINTS, rules=[{"field": "brnad", "max": 1}], fields={"brand": [1] * 40})
    assert len(result.indices) == 10
    assert "rules[0] on 'brnad'" in said(result)["no_field"]
    assert "Did you mean 'brand'?" in said(result)["no_field"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            {"rules": [{"field": "size"}]},
            "rules[0]: the rule on 'size' has neither max nor max_total",
        ),
        ({"rules": [{"field": "size", "max": 1, "max_total": 1}]}, "has both max and max_total"),
        (
            {"rules": [{"field": "size", "max_total": 1, "window": 2}]},
            "window and soft apply to max",
        ),
        ({"rules": [{"field": "size", "max": -1}]}, "max must be an integer of at least 0"),
        ({"rules": [{"field": "size", "max": 1, "sofft": True}]}, "Did you mean 'soft'?"),
        ({"rules": [{"field": "meta", "max": 1}]}, "as in 'meta.source'"),
        ({"rules": [{"field": "name", "max_total": 1}]}, "entry 0 is not a number"),
        ({"rules": [{"field": "debt", "max_total": 1}]}, "fields['debt']: entry 1 is negative"),
        ({"rules": [{"field": "none", "max_total": 1}]}, "entry 0 is missing"),
        ({"rules": [{"field": "short", "max": 1}]}, "fields['short']: must have one entry"),
        ({"rules": [{"field": "name", "max": 1}] * 17}, "send at most 16"),
        ({"rules": [{"field": "size", "max_total": 2}], "pinned": [0, 1]}, "breaks rules[0]"),
        (
            {"rules": [{"field": "name", "max": 1, "window": 2}], "algorithm": "qptas"},
            "use auto, greedy or exact",
        ),
        ({"duplicate_distance": 0.1, "algorithm": "mmr"}, "mmr cannot honour duplicate_distance"),
        ({"min_score": 1}, "min_score: no item has a score"),
        ({"similar": 101}, "similar: must be an integer from 0 to 100"),
        ({"topics": [{"a": 1}, {"a": 2}]}, "topics[1]: the strength of 'a' must be a number"),
    ],
)
def test_a_bad_rule_is_named(arguments, words):
    fields = {"size": [1, 1.5], "name": ["a", "b"], "debt": [0, -1], "short": [1]}
    fields["meta"] = [{"source": "a.pdf"}, None]
    with pytest.raises(InputError) as caught:
        select(POINTS[:2], fields=fields, **arguments)
    assert words in str(caught.value)
