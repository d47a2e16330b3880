import numpy as np
import pytest

from solvers import InputError, rank, select

POINTS = np.eye(4)
PLAIN = {"weights": {"relevance": 1}}


@pytest.mark.parametrize("scale", ["minmax", "rank", "none"])
@pytest.mark.parametrize("gap", [None, np.nan])
@pytest.mark.parametrize("lower", [False, True])
def test_a_shown_item_needs_no_score_and_sways_no_scale(scale, gap, lower):
    options = {"k": 2, "score_scale": scale, "lower_score_is_better": lower, **PLAIN}
    alone = select(POINTS[:3], [5, 9, 6], **options)
    beside = select(POINTS, [5, 9, 6, gap], shown=[3], **options)
    assert (list(beside.indices), beside.value) == (list(alone.indices), alone.value)


def test_a_pinned_item_without_a_score_is_worth_the_worst_score():
    options = {"k": 2, "pinned": [0], "score_scale": "none", **PLAIN}
    page = select(POINTS, [None, 5, 9, 6], min_score=5.5, **options)
    assert list(page.indices) == [0, 2]
    assert page.value == select(POINTS, [5, 5, 9, 6], **options).value


def test_long_integers_keep_their_order_beside_a_gap():
    scores = [None, 2**60, 2**60 + 2, 2**60 + 1]
    assert list(select(POINTS, scores, shown=[0], **PLAIN).indices) == [2, 3, 1]
    assert list(select(POINTS, scores, shown=[0], min_score=2**60 + 1, **PLAIN).indices) == [2, 3]


@pytest.mark.parametrize("fault", [None, np.inf])
def test_any_other_item_needs_a_finite_score(fault):
    with pytest.raises(InputError, match=r"scores\[2\].*finite"):
        select(POINTS, [None, 1, fault, 2], shown=[0])


def test_named_scores_are_fused_by_reciprocal_rank():
    named = {"bm25": [14.0, None, 3.0, 3.0], "dense": [np.nan, 0.9, 0.8, None]}
    expected = [1 / 61, 1 / 61, 2 / 62, 1 / 62]
    options = {"score_scale": "none", **PLAIN}
    for page in (select(scores=named, **options), select(POINTS, named_scores=named, **options)):
        assert list(page.indices) == [2, 0, 1, 3]
        assert page.value == pytest.approx(select(scores=expected, **options).value)
    assert list(rank([[]] * 4, named, **PLAIN).indices) == [2, 0, 1, 3]


def test_a_score_beside_named_scores_is_the_relevance():
    page = select(scores=[3, 1, 2], named_scores={"fresh": [1, 3, None]}, **PLAIN)
    assert list(page.indices) == [0, 2, 1]


def test_rising_named_scores_draw_no_warning_and_an_item_with_none_is_last():
    page = select(POINTS, {"a": [None, 1, 2, 3]}, **PLAIN)
    assert (list(page.indices), page.notices) == ([3, 2, 1, 0], ())


@pytest.mark.parametrize(
    ("named", "cure"),
    [
        ({"a": [1, 2]}, "one per item"),
        ({"a": [1, 2, np.inf, 3]}, "finite"),
        ({"a": ["x"] * 4}, "only numbers"),
        ({str(name): [1] * 4 for name in range(65)}, "at most 64"),
        ([1, 2, 3, 4], "map each name"),
    ],
)
def test_bad_named_scores_name_the_cure(named, cure):
    with pytest.raises(InputError, match=cure):
        select(POINTS, named_scores=named)


def test_rank_counts_a_topic_from_a_strength_of_a_half():
    graded = [{"a": 0.9, "b": 0.49}, {"a": 0.5}, {"c": 0.1}, {"b": 0.5, "a": 0}]
    weights = {"coverage": 1, "relevance": 0.1}
    page, sets = (rank(each, weights=weights) for each in (graded, [["a"], ["a"], [], ["b"]]))
    assert (list(page.indices), page.value) == (list(sets.indices), sets.value)
