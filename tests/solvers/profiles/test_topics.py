import numpy as np
import pytest

from solvers import InputError, rank, select
from solvers.profiles.breadth import SHIPPED

SCORES = np.linspace(1, 0.5, 30) ** 2
CATEGORIES = [["common"]] * 25 + [["rare"]] * 5
BY_DEGREE = [{names[0]: 0.9} for names in CATEGORIES]
every_call = pytest.mark.parametrize("solve", [select, rank])


@every_call
def test_aspects_are_served_early_and_plain_categories_are_not(solve):
    assert 25 not in solve(topics=CATEGORIES, scores=SCORES, k=3).indices
    assert solve(topics=BY_DEGREE, scores=SCORES, k=3).indices[1] == 25
    weighted = solve(topics=CATEGORIES, topic_weights={"rare": 5}, scores=SCORES, k=3)
    assert weighted.indices[1] == 25


@every_call
def test_topics_by_degree_keep_the_cliffs(solve):
    scores = np.append(SCORES[:25], -5 + SCORES[25:])
    assert solve(topics=BY_DEGREE, scores=scores, k=10).indices.max() < 25


@every_call
def test_plain_categories_stay_cautious_beside_subqueries(solve):
    texts = [f"{'exchange' if item == 20 else 'refund'} number{item}" for item in range(30)]
    page = solve(
        topics=CATEGORIES,
        texts=texts,
        scores=SCORES,
        subqueries=["refund", "exchange"],
        k=3,
        profile=SHIPPED.narrow,
    )
    assert sorted(page.indices) == [0, 1, 20]


@every_call
def test_scaling_the_weights_changes_nothing(solve):
    pages = [
        solve(
            topics=BY_DEGREE, topic_weights={"common": 3 * unit, "rare": unit}, scores=SCORES, k=5
        )
        for unit in (1e-200, 1, 1e200)
    ]
    assert len({tuple(page.indices) for page in pages}) == 1


@every_call
def test_too_many_topics_are_refused(solve):
    with pytest.raises(InputError, match="limit is 500,000; send only"):
        solve(topics=[list(map(str, range(501)))] * 1000)


def test_a_poor_hit_does_not_lead_a_ranking_for_being_in_two_weighted_categories():
    topics = [*CATEGORIES[:-1], ["common", "rare"]]
    assert rank(topics, SCORES, topic_weights={"common": 2}).indices[0] == 0
