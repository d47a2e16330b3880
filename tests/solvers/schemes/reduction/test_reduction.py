"""The lemmas behind the reduction to Densest k-Subgraph (sections 4.1, 4.2 and 5.2)."""

from itertools import permutations, product
from math import comb

import numpy as np
import pytest

from solvers.schemes.dks.brute_force import brute_force_dks
from solvers.schemes.qptas import additive_dks
from solvers.schemes.reduction.balls import ceiling, pairs, reduce_to_dks
from solvers.schemes.reduction.enumeration import improving_answers, total_guesses
from tests.solvers.schemes.instances import SHAPES, Case

ACCURACY = 0.5


@pytest.fixture(scope="module", params=product(SHAPES, [False, True]), ids=str)
def solved(request):
    """Cases, each with an optimum and the pair (u, v) that the proof picks for it."""
    shape, submodular = request.param
    cases = []
    for seed, picks in product(range(4), (2, 3, 5, 9)):
        case = Case.of(shape, seed, picks, submodular=submodular)
        best = case.best()
        u = min(best, key=lambda point: case.distances[point, best].sum())
        v = max(set(range(10)) - set(best), key=lambda point: case.distances[u, point])
        cases.append((case, best, u, v))
    return cases


def test_the_structural_lemma(solved):
    for case, best, u, v in solved:
        assert case.value(best) >= case.picks * (case.picks - 1) * case.distances[u, v] / 16


def test_the_right_pair_keeps_an_optimal_set(solved):
    for case, best, u, v in solved:
        dks = reduce_to_dks(case.instance, case.order, u, v, ACCURACY)
        assert set(dks.fixed) < set(best) <= {*dks.fixed, *dks.open}
        assert dks.unit <= 2 * 20 * case.distances[u, v] / ACCURACY


def test_ignoring_the_outer_points_edges_costs_a_tenth_of_epsilon(solved):
    for case, best, u, v in solved:
        dks = reduce_to_dks(case.instance, case.order, u, v, ACCURACY)
        *_, chosen = brute_force_dks(dks, case.run(parts=1))
        assert case.value([*dks.fixed, *chosen]) >= (1 - 0.11 * ACCURACY) * case.value(best)


def test_far_points_are_split_into_forced_and_outer():
    line = np.array([0, 1, -2, 30, 5000.0])
    case = Case(np.abs(line[:, None] - line), 4)
    dks = reduce_to_dks(case.instance, case.order, 0, 2, ACCURACY)
    assert (dks.open.tolist(), dks.forced.tolist(), dks.outer.tolist()) == ([0, 1, 2], [3], [4])
    assert (dks.picks, dks.unit) == (2, 32)


def test_outer_points_count_in_the_function_but_have_no_edges():
    line, table = np.array([0, 1, -2, 30, 5000.0]), np.eye(2)[[0, 1, 0, 0, 1]]
    case = Case(np.abs(line[:, None] - line), 3, 100 * table)
    dks = reduce_to_dks(case.instance, case.order, 0, 2, ACCURACY)
    assert dks.values(np.array([[0], [1], [2]])).tolist() == [230, 229, 232]


def test_the_pairs_give_every_ball_that_passes_the_test(solved):
    for case, *_ in solved:
        distances = case.distances
        passing = {
            (u, distances[u, v])
            for u, v in permutations(range(10), 2)
            if (distances[u] > distances[u, v]).sum() < case.picks
        }
        assert {(u, distances[u, v]) for u, v, _ in pairs(case.instance, case.order)} == passing


def test_no_answer_is_above_the_ceiling_that_prunes_its_pair(solved):
    for plain, *_ in solved[:4]:
        case = Case(plain.distances, plain.picks, plain.table, np.linspace(-1, 3, 10))
        for u, v, _ in pairs(case.instance, case.order):
            dks = reduce_to_dks(case.instance, case.order, u, v, ACCURACY)
            assert ceiling(dks) >= case.value(case.best(dks.fixed.tolist())) * (1 - 1e-12)


@pytest.mark.parametrize("shape", SHAPES)
def test_by_brute_force_every_guess_is_visited_or_pruned_once(shape):
    # One set short of them all, or the first pair would stand for the rest.
    case = Case.of(shape, 1, 4, submodular=False)
    run = case.run(parts=1, candidates=comb(10, 4) - 1)
    *_, answer = improving_answers(case.instance, case.order, additive_dks, run)
    guesses = sum(10 * comb(10 - place, 4 - place) for place in range(4))
    assert run.visited + run.pruned + 1 == guesses == total_guesses(run.parameters)
    assert case.value(answer) == pytest.approx(case.value(case.best()))


def test_later_pairs_start_from_the_best_answer_and_skip_what_repeats_or_cannot_win():
    distances, profiles = Case.of("cloud", 0, 5, submodular=False).distances, []
    case = Case(distances, 5, linear=3.0 * np.arange(10))
    best = case.best()

    def match(prediction, tolerance, run):
        profiles.append(prediction)
        return prediction.dks.open[
            np.argsort(~np.isin(prediction.dks.open, best))[: prediction.dks.picks]
        ]

    run = case.run(parts=5, partitions=1, guesses=1)
    list(improving_answers(case.instance, case.order, match, run))
    assert len({frozenset(prediction.dks.fixed) for prediction in profiles}) == len(profiles) > 1
    for later in profiles[1:]:
        assert ceiling(later.dks) > case.value(best)
        assert set(later.guess) <= set(best)


def test_with_two_parts_the_total_is_every_set_that_could_be_guessed_for_every_pair():
    run = Case.of("cloud", 0, 4, submodular=False).run(parts=2)
    # With three or four points to choose, Q has from t to 2k'; with fewer, each answer is tried.
    sizes = {10: range(2, 9), 9: range(1, 7), 8: [2], 7: [1]}
    guesses = sum(comb(points, size) for points in sizes for size in sizes[points])
    assert total_guesses(run.parameters) == 10 * guesses


def test_the_right_pair_finds_what_an_outlier_hides_from_the_additive_scheme():
    # Beside the outlier's distance every other is as nothing, so anything matches any guess.
    line = np.r_[np.linspace(0, 0.01, 12), np.linspace(0.99, 1, 12)]
    distances = np.pad(np.abs(line[:, None] - line), (0, 1), constant_values=1e6)
    distances[-1, -1] = 0
    case = Case(distances, 9)

    def among_the_rest(pairs):
        run = case.run(parts=2, accuracy=0.01, tolerance=0.02, pairs=pairs, partitions=1, guesses=1)
        *_, answer = improving_answers(case.instance, np.r_[24, 7:24, :7], additive_dks, run)
        return case.dispersion(set(answer) - {24})

    assert among_the_rest(1) < 0.95 * case.dispersion(np.r_[:4, 20:24]) < among_the_rest(30)
