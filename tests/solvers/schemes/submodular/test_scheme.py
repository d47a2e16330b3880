import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from solvers.schemes.dks.guesses import guessed_answers
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.submodular.scheme import submodular_dks
from tests.solvers.schemes.instances import Case, graph


@pytest.mark.parametrize("forced", [(), (3,)])
def test_every_guess_meets_the_theorem_and_the_best_is_near_the_optimum(forced):
    for seed in range(3):
        table = 8.0 * (np.random.default_rng(seed).random((12, 15)) < 0.15)
        case = Case(graph(seed, 12), 5, table)
        dks, run = case.dks(forced), case.run(seed, parts=2, tolerance=0.3, partitions=4, steps=8)
        answers = guessed_answers(dks, dks.open[: dks.picks], submodular_dks, run)
        values, best = [case.value({*forced, *chosen}) for chosen in answers], case.best(forced)
        assert values[0] >= (1 - 1 / math.e) * case.f(best) + case.dispersion(best)
        assert values[-1] >= 0.99 * case.value(best)


def test_the_matroid_step_keeps_the_parts_from_all_serving_the_same_client():
    # Alone, each of the first eight points is worth most; together they are worth one.
    table = np.eye(9)[np.r_[np.zeros(8, int), 1:9, np.ones(4, int)]] * np.r_[1.1, np.ones(8)]
    table[16:] = 0
    case = Case(np.zeros((20, 20)), 4, table)
    run, prediction = (
        case.run(parts=4, steps=20, samples=4),
        Prediction(case.dks(), np.arange(16, 20)),
    )
    assert np.mean([case.f(submodular_dks(prediction, 0, run)) for _ in range(10)]) >= 3.8


def test_a_few_sets_of_each_part_hold_a_match_because_the_program_orders_them():
    # The guess favours every point at the far end of the line, but only a balanced set matches it.
    line = np.r_[np.linspace(0, 0.01, 30), np.linspace(0.99, 1, 30)]
    case = Case(squareform(pdist(line[:, None])), 20)
    run, prediction = case.run(parts=2, candidates=3), Prediction(case.dks(), np.r_[10:16, 40:45])
    assert case.value(submodular_dks(prediction, 0.1, run)) >= 0.95 * case.value(np.r_[:10, 50:60])
