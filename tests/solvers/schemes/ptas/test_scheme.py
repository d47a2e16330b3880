"""The lemmas of section 3.1 of the paper, and each step of the scheme alone."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import binom

from solvers import Deadline, InputError, rank
from solvers.ranking.bounds.stages import stage_ends
from solvers.ranking.objective.residual import residual
from solvers.ranking.objective.value import value_of
from solvers.ranking.search.greedy import NO_PREFIX, greedy_ranking
from solvers.schemes.ptas.knapsack_cover import violated_covers
from solvers.schemes.ptas.residual_lp import ResidualLp
from solvers.schemes.ptas.rounding import draw_rounds, ranking_from_rounds, round_probabilities
from tests.solvers.ranking.reference import (
    NO_HURRY_MS,
    instance_of,
    random_request,
    rankings_of,
    unhurried,
)


def members_of(instance):
    return np.split(instance.members, instance.member_starts[1:-1])[: len(instance.need)]


def subsets(items):
    return (list(part) for size in range(len(items) + 1) for part in combinations(items, size))


def new_lp(instance):
    ends = stage_ends(instance.quota.picks, instance.quota.picks)
    return ResidualLp(instance, ends, greedy_ranking(instance), unhurried())


def solved(lp, instance, prefix=NO_PREFIX):
    *_, relaxed = lp.solutions(prefix, residual(instance, prefix))
    assert relaxed.is_optimal
    return relaxed


def papers_lp_value(instance, placed=None):
    """The LP as the paper writes it, in x and y with every row; `placed` fixes its running sums."""
    count, picks, topics = len(instance.relevance), instance.quota.picks, len(instance.need)
    variables = np.eye((count + topics) * picks).reshape(count + topics, picks, -1)
    x, y = variables[:count], variables[count:]
    z, fall = x.cumsum(axis=1), -np.diff(instance.discount)
    rows = [
        (instance.need[topic] - len(part)) * y[topic] - z[np.setdiff1d(members, part)].sum(axis=0)
        for topic, members in enumerate(members_of(instance))
        for part in subsets(members)
    ]
    rows += [y[topic][: need - 1] for topic, need in enumerate(instance.need)]
    rows = np.concatenate([*rows, z[:, -1]])
    limits = np.r_[np.zeros(len(rows) - count), np.ones(count)]
    fixed = (x.sum(axis=0), np.ones(picks))
    if placed is not None:
        fixed = (z.reshape(count * picks, -1), placed.ravel())
    worth = np.einsum("s,t,stv", np.r_[instance.relevance, instance.weight], fall, np.r_[z, y])
    return -linprog(-worth, rows, limits, *fixed, bounds=(0, 1)).fun


@pytest.mark.parametrize("seed", range(20))
def test_added_rows_merged_twins_and_priced_columns_solve_the_papers_lp(seed):
    instance = instance_of(random_request(seed, count=9, k=5, topics=7, constrained=False))
    relaxed, value = solved(new_lp(instance), instance), papers_lp_value(instance)
    assert papers_lp_value(instance, relaxed.placed) == pytest.approx(value, abs=1e-5)
    assert relaxed.bounds.max() <= value + 1e-5


@pytest.mark.parametrize("seed", range(20))
def test_one_model_bounds_the_optimum_after_each_prefix(seed):
    instance = instance_of(random_request(seed, count=7, k=4, constrained=seed % 2))
    rankings = np.array(list(rankings_of(instance)))
    values = np.array([value_of(instance, ranking) for ranking in rankings])
    lp, rng = new_lp(instance), np.random.default_rng(seed)
    for length in (0, 2, 1, 0):
        prefix = rng.choice(rankings)[: min(length, instance.quota.picks - 1)]
        relaxed = solved(lp, instance, prefix)
        best = values[(rankings[:, : len(prefix)] == prefix).all(axis=1)].max()
        assert relaxed.bounds.max() >= best - 1e-12
        assert np.all(relaxed.placed[prefix] > 0)
        assert relaxed.placed.sum(axis=0) == pytest.approx(len(prefix) + relaxed.ends)


@pytest.mark.parametrize("seed", range(1, 20))
def test_separation_finds_the_most_violated_row_exactly_when_there_is_one(seed):
    instance, rng = instance_of(random_request(seed, count=8, k=8)), np.random.default_rng(seed)
    placed = rng.integers(0, 5, (len(instance.relevance), 6)) / 4
    covered = rng.integers(0, 5, (len(instance.need), 6)) / 4

    def violation(topic, stage, part):
        supplied = placed[np.setdiff1d(members_of(instance)[topic], part), stage].sum()
        return (instance.need[topic] - len(part)) * covered[topic, stage] - supplied

    worst = {
        (topic, stage): max(violation(topic, stage, part) for part in subsets(members))
        for topic, members in enumerate(members_of(instance))
        for stage in range(6)
    }
    found = {cover[:2]: violation(*cover) for cover in violated_covers(instance, placed, covered)}
    assert found == {row: amount for row, amount in worst.items() if amount > 0}


def test_rounds_double_and_take_items_with_the_papers_probability():
    placed, discount = np.linspace(0, 0.3, 12).reshape(2, 6), 1 / np.log2(np.arange(5, 12))
    chances = round_probabilities(placed, np.arange(1, 7), discount, 0.5)
    expected = [
        [min(1, z[t - 1] / (0.5 / math.log2(t + 3 + 1))) for t in (2, 4, 6)] for z in placed
    ]
    assert chances == pytest.approx(np.array(expected))
    rng = np.random.default_rng(0)
    drawn = np.mean([draw_rounds(chances, rng) for _ in range(4000)], axis=0)
    assert drawn == pytest.approx(chances, abs=0.03)


@pytest.mark.parametrize("seed", range(10))
def test_a_ranking_is_the_prefix_and_then_the_rounds_in_order(seed):
    instance = instance_of(random_request(seed, count=12, k=12, constrained=False))
    rounds = np.random.default_rng(seed).random((12, 3)) < 0.25
    ranking = ranking_from_rounds(instance, np.array([7, 2]), rounds)
    first_round = np.c_[rounds, np.ones(12)].argmax(axis=1)
    assert ranking[:2].tolist() == [7, 2]
    assert sorted(ranking) == list(range(12))
    assert np.all(np.diff(first_round[ranking[2:]]) >= 0)


@pytest.mark.parametrize("seed", [3, 6, 9, 12, 18])
def test_the_lp_is_within_eta_of_the_discounts_at_each_topics_t_star(seed):
    eta, count = 0.09, 14
    instance = instance_of(random_request(seed, count=count, k=count, topics=14, constrained=False))
    relaxed, f = solved(new_lp(instance), instance), instance.discount[:-1]
    # The y that goes with z: the largest that meets every knapsack-cover row.
    y = np.ones((len(instance.need), count))
    for topic, members in enumerate(members_of(instance)):
        least_first, need = np.sort(relaxed.placed[members], axis=0), instance.need[topic]
        for size in range(need):
            supplied = least_first[: len(members) - size].sum(axis=0)
            y[topic] = np.minimum(y[topic], supplied / (need - size))
        y[topic, : need - 1] = 0
    is_early = np.c_[np.zeros(len(y)), y[:, :-1]] <= eta * f
    t_star = count - is_early[:, ::-1].argmax(axis=1)
    assert relaxed.bounds.max() <= (1 + eta) * instance.weight @ f[t_star - 1] + 1e-9


@pytest.mark.parametrize(("need", "gamma"), [(1, 0.045), (1, 0.02), (3, 0.045)])
def test_a_topic_is_covered_by_its_round_as_often_as_the_lemma_says(need, gamma):
    """The hardest case: y is only η f(t*), and z is spread so thin that every draw is in doubt."""
    eta, members, ends = 0.09, 200, np.arange(1, 5)
    discount, rng = 1 / np.log2(np.arange(2, 7)), np.random.default_rng(0)
    placed = np.tile(need * eta * discount[3] * (ends == 4) / members, (members, 1))
    chances = round_probabilities(placed, ends, discount, gamma)
    covered = np.mean([draw_rounds(chances, rng)[:, -1].sum() >= need for _ in range(2000)])
    assert 1 - math.exp(-eta / (8 * gamma)) <= covered < 1
    exactly = binom.sf(need - 1, members, need * eta / gamma / members)
    assert covered == pytest.approx(exactly, abs=0.02)


def test_a_round_stays_within_its_size():
    """With z spread evenly over many items, so that no probability is capped at 1."""
    ends, gamma = np.arange(1, 9), 0.05
    discount, placed = 1 / np.log2(np.arange(2, 11)), np.tile(ends / 2000, (2000, 1))
    chances, rng = round_probabilities(placed, ends, discount, gamma), np.random.default_rng(0)
    sizes = np.array([draw_rounds(chances, rng).sum(axis=0) for _ in range(100)])
    times = np.array([2, 4, 8])
    assert np.all(sizes <= 2 * times / (gamma * discount[times - 1]))


def test_with_no_time_it_returns_the_greedy_answer_and_says_so():
    request, deadline = random_request(1, count=30, k=8), Deadline(NO_HURRY_MS)
    deadline.cancel()
    result = rank(**request, algorithm="ptas", time_budget_ms=deadline)
    assert np.array_equal(result.indices, rank(**request, algorithm="greedy").indices)
    assert "scheme_unfinished" in {notice.code for notice in result.notices}
    assert result.details["found_by"] == "greedy"
    assert not result.details["guarantee"]["applies"]
    enumeration = result.details["enumeration"]
    assert (enumeration["visited"], enumeration["pruned"], enumeration["complete"]) == (0, 0, False)


def test_options_are_checked_used_and_reported():
    request = random_request(1, count=12, k=7) | {"algorithm": "ptas"}
    options = {"prefix": 1, "gamma": 0.05, "roundings": 3, "stages": 5}
    result = rank(**request, options=options, time_budget_ms=NO_HURRY_MS)
    assert result.details["parameters"] == options
    assert result.details["found_by"] == "ptas"
    with pytest.raises(InputError, match="gamma"):
        rank(**request, options={"gamma": 0})
