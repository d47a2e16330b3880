"""Search nearly always finds a small optimum first, so the tree is tested from a poor answer."""

from itertools import combinations

import numpy as np
import pytest

from solvers import Deadline, select
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.selection.algorithms import ALGORITHMS, Selector
from solvers.selection.bounds.branching import Forest
from solvers.selection.bounds.prover import Prover
from solvers.selection.objective.value import value_of
from tests.solvers.selection.random_requests import SOURCES, random_request
from tests.solvers.selection.reference import Reference


def bounds_while_branching(monkeypatch, request, epsilon, start=None, fewest_nodes=0):
    """The result, and the bound after each node."""
    bounds = []

    def run(problem, _, options):
        budget = Budget.until(Deadline(600_000), epsilon=epsilon, seed=0)
        picks = problem.pool.best_by_score() if start is None else start
        solution = Solution(picks, value_of(problem.objective, picks))
        prover = Prover(problem, solution, budget)
        prover.tighten()
        tree = Forest(problem, prover.relaxation, solution)
        while len(bounds) < fewest_nodes or not budget.is_met(solution.value, solution.bound):
            tree.explore(1, budget)
            bounds.append(solution.bound * problem.unit)
            assert len(bounds) < 10_000
        return solution

    monkeypatch.setitem(ALGORITHMS, "tree", Selector(run, "", takes_rules=True))
    return select(**request, algorithm="tree"), np.array(bounds)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("epsilon", [0, 0.03])
def test_the_tree_has_a_true_bound_after_every_node_and_ends_within_epsilon(
    monkeypatch, source, epsilon
):
    nodes = 0
    for seed in range(100, 170):
        request = random_request(source, seed, most=12)
        result, bounds = bounds_while_branching(monkeypatch, request, epsilon)
        optimum = Reference(request).optimum(len(result.indices), result.weights)
        assert (bounds >= optimum - 1e-10 * (1 + abs(optimum))).all(), seed
        assert result.upper_bound >= optimum - 1e-10 * (1 + abs(optimum)), seed
        assert result.gap <= epsilon, seed
        nodes += len(bounds)
    assert nodes > 20


def test_a_branch_that_is_cut_for_epsilon_still_counts_in_the_bound(monkeypatch):
    short_of_optimum = 0
    for seed in range(100):
        request = random_request("cosine", seed, most=10)
        result, _ = bounds_while_branching(monkeypatch, request, 0.5, fewest_nodes=1)
        optimum = Reference(request).optimum(len(result.indices), result.weights)
        assert result.upper_bound >= optimum - 1e-10 * (1 + abs(optimum)), seed
        short_of_optimum += result.value < optimum - 1e-6
    assert short_of_optimum > 5


def test_under_a_total_the_bound_covers_pages_of_every_length(monkeypatch):
    for seed in range(60):
        generator = np.random.default_rng(seed)
        tokens = generator.integers(1, 12, 10)
        request = {
            "embeddings": generator.normal(size=(10, 3)),
            "scores": (tokens ** generator.uniform(0.7, 1.5) + generator.random(10)).tolist(),
            "k": 7,
            "weights": {"relevance": 1, "dispersion": generator.choice([0.003, 0.03])},
            "fields": {"tokens": tokens.tolist()},
            "rules": [{"field": "tokens", "max_total": 22}],
        }
        result, bounds = bounds_while_branching(
            monkeypatch, request, 0, start=np.argsort(tokens)[:3]
        )
        reference = Reference(request)
        pages = (page for size in range(1, 8) for page in combinations(range(10), size))
        feasible = (list(page) for page in pages if tokens[list(page)].sum() <= 22)
        optimum = max(reference.value(page, result.weights) for page in feasible)
        assert (bounds >= optimum - 1e-10).all(), seed
        assert result.value == pytest.approx(optimum), seed
