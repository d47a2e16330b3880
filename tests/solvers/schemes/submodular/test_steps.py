"""The partition, the filters and the repair, each alone (section 5.1)."""

import math

import numpy as np
import pytest

from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.objective.subsets import NO_ITEM, first_subsets, members
from solvers.schemes.submodular.candidates import (
    candidate_sets,
    mismatches,
    predicted_weights,
    random_partition,
    set_sizes,
)
from solvers.schemes.submodular.scheme import repair
from tests.solvers.schemes.instances import Case, graph


def test_a_partition_is_level_and_its_parts_are_equally_likely():
    generator, together = np.random.default_rng(0), np.zeros(9)
    for _ in range(600):
        parts = random_partition(np.arange(11), 3, generator)
        assert sorted(np.concatenate(parts)) == list(range(11))
        assert [len(part) for part in parts] == [4, 4, 3]
        together += np.isin(np.arange(9), parts[1])
    assert together / 600 == pytest.approx(1 / 3, abs=0.07)


def test_set_sizes_are_within_the_tolerance_of_the_share():
    assert set_sizes(40, 2, 0.1) == [20, 19, 21, 18, 22]
    assert set_sizes(7, 3, 0.0) == [2, 3]


def test_a_random_part_of_a_large_answer_has_its_size_and_profile():
    case, generator = Case(graph(0, 600), 300), np.random.default_rng(0)
    answer = generator.choice(600, 300, replace=False)
    whole, tolerance = Prediction(case.dks(), answer), math.sqrt(math.log(600) / 100)
    for part in random_partition(case.order, 3, generator):
        share = np.intersect1d(part, answer)
        assert len(share) in set_sizes(300, 3, tolerance)
        assert mismatches(whole, share[None])[0] <= tolerance / 2


def test_the_filters_are_the_papers_two_conditions():
    case, guess = Case(graph(1, 9), 4), np.array([1, 4, 6])
    sets, means = first_subsets(9, (1, 2, 3), 999), case.distances[guess].mean(axis=0)
    for row, mismatch in zip(sets, mismatches(Prediction(case.dks(), guess), sets), strict=True):
        first = np.abs(case.distances[members(row)].mean(axis=0) - means).max()
        second = abs(means[members(row)].mean() - means[guess].mean())
        assert mismatch == pytest.approx(max(first / 2, second / 4))


def test_any_two_candidates_are_joined_nearly_as_densely_as_any_others():
    line = np.linspace(0, 1, 20)
    case = Case(np.abs(line[:, None] - line), 8)

    def spreads(tolerance):
        for guess in ([0, 6, 13, 19], [2, 3, 11, 16], [5, 9, 10, 18]):
            prediction = Prediction(case.dks(), np.array(guess))
            first, second = candidate_sets(prediction, tolerance, case.run(parts=2))
            yield np.ptp(case.distances[first].mean(axis=1)[:, second].mean(axis=2))

    # Each is within 6γ' of Q's own density, which is not so of sets in general.
    assert max(spreads(0.02)) <= 12 * 0.02 < min(spreads(0.2))


def test_a_parts_first_set_is_its_share_of_what_the_guess_favours():
    table = np.diag(9.0 * (np.arange(30) >= 24))
    case = Case(graph(0, 30), 6, table)
    prediction = Prediction(case.dks(), np.arange(6))
    candidates = candidate_sets(prediction, 1.0, case.run(parts=3, candidates=1))
    assert sorted(np.concatenate([members(sets[0]) for sets in candidates])) == list(range(24, 30))


def test_a_set_is_predicted_its_own_weight_and_its_edges_to_picks_like_the_guess():
    case, guess = Case(graph(0, 9), 5, linear=np.arange(9.0)), [1, 4, 6]
    sets = np.array([[0, 2, 3], [5, 7, NO_ITEM]])
    weights = predicted_weights(Prediction(case.dks(), np.array(guess)), sets)
    for items, weight in zip(map(members, sets), weights, strict=True):
        outward = (5 - len(items)) * case.distances[np.ix_(items, guess)].mean(axis=1).sum()
        assert weight == pytest.approx(case.value(items) + outward)


@pytest.mark.parametrize("seed", range(6))
def test_the_repair_drops_the_cheapest_points_or_adds_the_best(seed):
    case = Case.of("cloud", seed, 5, submodular=True)
    for start in ({0, 2, 3, 4, 6, 7, 9}, {0}):
        expected = {1, *start}
        while len(expected) != 5:
            changes = expected - {1} if len(expected) > 5 else set(range(10)) - expected
            expected = max((expected ^ {point} for point in changes), key=case.value)
        assert sorted([1, *repair(case.dks([1]), np.array(list(start)))]) == sorted(expected)
