"""The bound from multipliers, the steps that find them, and the stages that share them."""

from itertools import product

import numpy as np
import pytest

from solvers.ranking.bounds.dual_bound import Prices, bounds_by_first_item, no_prices
from solvers.ranking.bounds.stages import build_stages, stage_ends
from solvers.ranking.branching.lagrangian import Lagrangian
from solvers.ranking.objective.residual import residual
from solvers.ranking.objective.value import value_of
from solvers.ranking.search.greedy import NO_PREFIX, greedy
from solvers.ranking.search.polish import Polisher
from solvers.schemes.ptas.residual_lp import ResidualLp
from tests.solvers.ranking.reference import (
    instance_of,
    random_request,
    rankings_of,
    small_instance,
    unhurried,
)


@pytest.mark.parametrize("seed", range(30))
def test_any_prices_bound_the_rankings_that_start_with_each_item(seed):
    instance, rng = small_instance(seed), np.random.default_rng(seed)
    prefix = next(rankings_of(instance))[: min(seed % 3, instance.quota.picks - 1)]
    best = np.full(len(instance.relevance), -np.inf)
    for ranking in rankings_of(instance):
        if np.array_equal(ranking[: len(prefix)], prefix):
            first = ranking[len(prefix)]
            best[first] = max(best[first], value_of(instance, ranking))
    rest = residual(instance, prefix)
    for count, size in product((3, 5), (0, 0.01, 0.3, 2)):
        stages = build_stages(rest.discount, stage_ends(rest.quota.picks, count))
        shapes = (array.shape for array in no_prices(instance, len(stages.ends)))
        multipliers = Prices(*(size * rng.normal(0.5, 1, shape) for shape in shapes))
        bounds = bounds_by_first_item(rest, stages, multipliers, 0.0, np.empty(len(best), np.int64))
        assert np.all(bounds >= best - 1e-12)
        assert np.array_equal(np.isfinite(bounds), np.isfinite(best))


@pytest.mark.parametrize("seed", range(12))
def test_first_order_steps_come_close_to_the_simplex_bound(seed):
    instance, budget = instance_of(random_request(seed, count=40, k=8, topics=25)), unhurried()
    ends, solution = stage_ends(instance.quota.picks, 8), greedy(instance, budget, {})
    *_, simplex = ResidualLp(instance, ends, solution.picks, budget).solutions(NO_PREFIX, instance)
    lagrangian = Lagrangian(instance, solution, budget, Polisher(instance, solution, budget), ends)
    assert lagrangian.relax(NO_PREFIX, instance).max() <= 1.01 * simplex.bounds.max()


@pytest.mark.parametrize(("picks", "count"), list(product((1, 2, 3, 10, 11, 10_000), (3, 10, 48))))
def test_stages_cover_the_ranking_and_keep_its_first_and_last_positions_apart(picks, count):
    ends = stage_ends(picks, count)
    assert len(ends) == min(picks, count)
    assert np.all(np.diff(ends) > 0)
    assert (ends[0], *ends[-2:]) == (1, *range(1, picks + 1)[-2:])


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 6, 7])
def test_prices_that_are_searched_for_the_lowest_bound_still_give_a_true_one(seed):
    """Random multipliers leave so much slack that they would hide a small fault in the formula."""
    instance, rng = instance_of(random_request(seed, count=7, k=3)), np.random.default_rng(seed)
    optimum = max(value_of(instance, ranking) for ranking in rankings_of(instance))
    stages = build_stages(instance.discount, stage_ends(instance.quota.picks, 3))
    multipliers, entry = (
        no_prices(instance, len(stages.ends)),
        np.empty(len(instance.relevance), np.int64),
    )
    lowest = np.inf
    for _ in range(1500):
        moves = (rng.normal(0, 0.3, p.shape) * (rng.random(p.shape) < 0.15) for p in multipliers)
        trial = Prices(*map(np.add, multipliers, moves))
        if (bound := bounds_by_first_item(instance, stages, trial, 0.0, entry).max()) <= lowest:
            multipliers, lowest = trial, bound
    assert lowest >= optimum - 1e-9
