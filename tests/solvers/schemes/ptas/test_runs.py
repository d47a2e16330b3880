"""Whole runs of the scheme: what each step adds, what `epsilon` sets, and what is counted."""

import math

import numpy as np
import pytest

from solvers import rank
from solvers.schemes.ptas import scheme
from tests.solvers.ranking.reference import NO_HURRY_MS, instance_of, random_request


def solve(request, epsilon=0, ms=NO_HURRY_MS, **options):
    return rank(**request, algorithm="ptas", options=options, epsilon=epsilon, time_budget_ms=ms)


def test_the_lp_more_draws_and_longer_prefixes_each_add_to_the_value():
    requests = [random_request(15 * seed + 3, 24, 7, 20, constrained=False) for seed in range(8)]
    greedy = np.mean([rank(**request, algorithm="greedy").value for request in requests])
    one_draw, many_draws, prefixes = (
        np.mean([solve(request, prefix=prefix, roundings=draws).value for request in requests])
        for prefix, draws in ((0, 1), (0, 60), (2, 60))
    )
    assert greedy < one_draw < many_draws < prefixes


def test_epsilon_sets_the_constants_as_far_as_the_budget_allows():
    request = random_request(3, count=30, k=16, topics=8)
    loose, tight = (solve(request, epsilon).details["parameters"] for epsilon in (0.5, 0.1))
    assert loose == {"prefix": 4, "gamma": 0.5 / math.log(2), "roundings": 2, "stages": 8}
    assert (tight["gamma"], tight["roundings"], tight["stages"]) == (0.1 / math.log(10), 10, 16)
    assert solve(request, 0.1, ms=0).details["parameters"]["prefix"] == 1 < 4 < tight["prefix"]


@pytest.mark.parametrize(
    ("options", "used"), [({}, {0.04, 0.17, 0.69, 1}), ({"gamma": 0.2}, {0.2})]
)
def test_gamma_grows_from_the_papers_to_one_unless_it_is_sent(monkeypatch, options, used):
    gammas, original = set(), scheme.round_probabilities

    def recorded(placed, ends, discount, gamma):
        gammas.add(round(gamma, 2))
        return original(placed, ends, discount, gamma)

    monkeypatch.setattr(scheme, "round_probabilities", recorded)
    solve(random_request(3, count=24, k=7, topics=20), 0.1, prefix=0, **options)
    assert gammas == used


def test_every_rounded_ranking_starts_with_the_prefix_that_its_lp_was_solved_for(monkeypatch):
    prefixes, solutions, value_of = [], scheme.ResidualLp.solutions, scheme.value_of
    pairs = []

    def noting_prefix(lp, prefix, rest):
        prefixes.append(prefix.tolist())
        return solutions(lp, prefix, rest)

    def noting_ranking(instance, ranking):
        pairs.append((prefixes[-1], ranking.tolist()))
        return value_of(instance, ranking)

    monkeypatch.setattr(scheme.ResidualLp, "solutions", noting_prefix)
    monkeypatch.setattr(scheme, "value_of", noting_ranking)
    for seed in range(4):
        solve(random_request(15 * seed + 3, 24, 7, 20, constrained=False), prefix=2, roundings=5)
    assert any(len(prefix) == 2 for prefix, _ in pairs)
    assert all(ranking[: len(prefix)] == prefix for prefix, ranking in pairs)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("epsilon", [0, 0.02])
def test_every_prefix_is_counted_once_unless_it_is_still_waiting(seed, epsilon):
    request = random_request(seed, count=14, k=5, topics=14, constrained=seed % 2)
    count = len(instance_of(request).relevance)
    counts = solve(request, epsilon, prefix=3).details["enumeration"]
    assert counts["total"] == sum(math.perm(count, length) for length in range(4))
    waiting = counts["total"] - counts["visited"] - counts["pruned"]
    assert waiting == 0 if counts["complete"] else waiting > 0
