"""The additive scheme for Densest k-Subgraph, against its theorem."""

import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from solvers.schemes.dks.guesses import guessed_answers
from solvers.schemes.dks.profile import Profile
from solvers.schemes.qptas.additive_dks import additive_dks
from tests.solvers.schemes.instances import Case, graph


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
    chosen = additive_dks(Profile(case.dks(), np.arange(180, 188)), 0.25, case.run())
    assert chosen.tolist() == list(range(180, 200))


def test_only_the_programs_rows_keep_the_answer_as_dense_as_the_guess_predicts():
    # The optimum has half its points at each end of a line, and so has a fair sample, nearly.
    line = np.r_[np.linspace(0, 0.01, 30), np.linspace(0.99, 1, 30)]
    case = Case(squareform(pdist(line[:, None])), 20)
    profile = Profile(case.dks(), np.r_[10:16, 40:45])
    matched, unmatched = (additive_dks(profile, width, case.run()) for width in (0.05, 1))
    assert case.value(matched) >= 0.98 * case.value(np.r_[:10, 50:60]) > 10 * case.value(unmatched)
