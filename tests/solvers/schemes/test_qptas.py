import math
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from solvers import select
from solvers.schemes.dks.guesses import guessed_answers
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.qptas import additive_dks, fold_relevance
from tests.solvers.schemes.instances import Case, graph

DISTANCES = Case.of("cloud", 0, 4, submodular=False).distances
PAGES = list(combinations(range(10), 4))


@pytest.mark.parametrize("forced", [(), (0, 13)])
@pytest.mark.parametrize("planted", [0, 6])
def test_the_additive_error_is_small(forced, planted):
    for seed in range(3):
        case = Case(graph(seed, 14, planted), 6)
        dks, run = case.dks(forced), case.run(seed, parts=2, partitions=30)
        *_, chosen = guessed_answers(dks, dks.open[: dks.picks], additive_dks, run)
        assert len({*forced, *chosen}) == 6
        error = case.dispersion(case.best(forced)) - case.dispersion([*forced, *chosen])
        assert error / math.comb(6, 2) <= 0.01


def test_a_sample_of_a_hidden_clique_gives_the_clique():
    case = Case(graph(0, 200, planted=20), 20)
    chosen = additive_dks(Prediction(case.dks(), np.arange(180, 188)), 0.25, case.run())
    assert chosen.tolist() == list(range(180, 200))


def test_only_the_programs_rows_keep_the_answer_as_dense_as_the_guess_predicts():
    # The optimum has half its points at each end of a line, and so has a fair sample, nearly.
    line = np.r_[np.linspace(0, 0.01, 30), np.linspace(0.99, 1, 30)]
    case = Case(squareform(pdist(line[:, None])), 20)
    prediction = Prediction(case.dks(), np.r_[10:16, 40:45])
    matched, unmatched = (additive_dks(prediction, width, case.run()) for width in (0.05, 1))
    assert case.value(matched) >= 0.98 * case.value(np.r_[:10, 50:60]) > 10 * case.value(unmatched)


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
