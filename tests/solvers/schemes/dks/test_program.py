"""Barman's program against SciPy's solver with every row, and his rounding against its lemma."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial.distance import pdist, squareform

from solvers.schemes.dks import program
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.dks.program import solve_program
from solvers.schemes.dks.rounding import round_shares
from tests.solvers.schemes.instances import Case, graph, points_of


def cloud(seed, picks=8):
    return Case(7 * squareform(pdist(points_of("cloud", seed, count=30))), picks)


def test_a_guess_predicts_each_points_edges_to_the_other_picks():
    linear, guess = np.arange(9.0), [1, 4, 6]
    case = Case(graph(0, 9), 5, linear=linear)
    predicted = Prediction(case.dks(forced=[8]), np.array(guess)).gains()
    for point, edges in enumerate(case.distances):
        typical = np.mean([edges[other] for other in guess if other != point])
        assert predicted[point] == pytest.approx(linear[point] + edges[8] + 3 * typical)


@pytest.mark.parametrize("forced", [(), (0, 1)])
@pytest.mark.parametrize("tolerance", [0.001, 0.02, 0.05, 0.5])
def test_rows_added_as_needed_solve_the_whole_program(forced, tolerance):
    for seed in range(5):
        case, guess = cloud(seed), np.array([3, 9, 17, 22])
        dks, rest = case.dks(forced), np.arange(len(forced), 30)
        prediction, width = Prediction(dks, guess), 2 * tolerance * case.distances.max()
        rows, means = case.distances[:, rest] / dks.picks, case.distances[guess].mean(axis=0)
        matching = np.r_[rows, -rows], np.r_[means + width, width - means]
        predicted = prediction.gains()
        peer = linprog(-predicted[rest], *matching, [np.ones(len(rest))], dks.picks, bounds=(0, 1))
        shares = solve_program(prediction, predicted, tolerance)
        assert (shares is not None) == peer.success
        if peer.success:
            assert predicted @ shares == pytest.approx(-peer.fun, rel=1e-5)
            assert np.abs(rows @ shares[rest] - means).max() <= width + 1e-3
            assert shares[rest].sum() == pytest.approx(shares.sum()) == dks.picks


def test_a_program_that_may_grow_no_more_gives_the_optimum_of_the_rows_that_it_has(monkeypatch):
    prediction = Prediction(cloud(0).dks(), np.arange(8))

    def optimum(rows):
        monkeypatch.setattr(program, "_MOST_CELLS", 30 * rows)
        return prediction.gains() @ solve_program(prediction, prediction.gains(), 0.002)

    assert optimum(0) > optimum(2) > optimum(30)


@pytest.mark.parametrize("seed", range(40))
def test_rounding_loses_nothing_of_barmans_objective(seed):
    generator = np.random.default_rng(seed)
    case = Case(graph(seed, 9), 4, linear=generator.exponential(seed % 3 / 4, 9))
    # Two points are whole, four are split, and three have no share.
    shares = np.r_[1, 1, 0, 0, 0, np.full(4, 0.05)]
    for weight in 0.9 * generator.dirichlet(np.ones(8)):
        shares[generator.choice(np.arange(5, 9), 2, replace=False)] += weight
    matrix = case.distances + case.distances[5:, 5:].max() * np.eye(9)

    def objective(x):
        return case.linear @ x + x @ matrix @ x / 2

    chosen = round_shares(case.dks(), shares, case.linear)
    assert len(chosen) == 4
    assert {0, 1} < set(chosen) < {0, 1, 5, 6, 7, 8}
    assert objective(np.isin(np.arange(9), chosen)) >= objective(shares) - 1e-9

    # The same trades, each judged on the whole objective.
    while len(split := np.flatnonzero((shares > 1e-7) & (shares < 1 - 1e-7))):
        ends = []
        for up, down in (split[:2], split[1::-1]):
            ends.append(shares.copy())
            ends[-1][[up, down]] += min(1 - shares[up], shares[down]) * np.array([1, -1])
        shares = max(ends, key=objective)
    assert chosen.tolist() == np.flatnonzero(shares > 0.5).tolist()


@pytest.mark.parametrize("seed", range(20))
def test_of_two_split_points_rounding_keeps_the_better_whatever_their_shares(seed):
    case = Case(graph(seed, 6), 4, linear=np.random.default_rng(seed).random(6))
    chosen = round_shares(case.dks(), np.array([1, 1, 1, 0.9, 0.1, 0]), case.linear)
    assert chosen.tolist() == max([0, 1, 2, 3], [0, 1, 2, 4], key=case.value)
