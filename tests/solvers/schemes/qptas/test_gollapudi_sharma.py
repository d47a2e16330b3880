"""Folding linear relevance into the distances."""

from itertools import combinations

import numpy as np
import pytest

from solvers import select
from solvers.schemes.qptas.gollapudi_sharma import fold_relevance
from tests.solvers.schemes.instances import Case

DISTANCES = Case.of("cloud", 0, 4, submodular=False).distances
PAGES = list(combinations(range(10), 4))


@pytest.mark.parametrize("lowest", [0, -3])
def test_folding_keeps_the_objective_and_the_metric(lowest):
    case = Case(DISTANCES, 4, linear=np.random.default_rng(0).uniform(lowest, 5, 10))
    folded = fold_relevance(case.instance)
    assert np.ptp([case.value(page) - Case.dispersion(folded, page) for page in PAGES]) < 1e-9
    distances = folded.distances
    assert not folded.linear.any()
    assert (distances[:, None] <= distances[:, :, None] + distances + 1e-12).all()


@pytest.mark.parametrize(("always", "never"), [(0, 1), (2, 0), (2, 3), (6, 0), (0, 5)])
def test_scores_that_mean_always_or_never_leave_the_distances_to_decide_the_rest(always, never):
    signs = np.r_[np.ones(always), -np.ones(never), np.zeros(10 - always - never)]
    case = Case(DISTANCES, 4, linear=1e18 * signs)
    folded = fold_relevance(case.instance)
    best = max(PAGES, key=lambda page: (signs[list(page)].sum(), case.dispersion(page)))
    assert max(PAGES, key=lambda page: Case.dispersion(folded, page)) == best


def test_a_score_that_means_never_does_not_cost_the_optimum():
    request = {"metric": "euclidean", "scores": [0, 0, -1e18, 0], "score_scale": "none", "k": 2}
    weights = {"relevance": 1, "dispersion": 1}
    result = select(
        [[1], [2], [3], [10]], **request, weights=weights, algorithm="qptas", time_budget_ms=20_000
    )
    assert result.value == pytest.approx(9)
