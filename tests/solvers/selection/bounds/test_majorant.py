from itertools import combinations

import numpy as np
import pytest

from benchmarks.datasets import mdplib
from solvers import select
from solvers.core.budget import Budget, Deadline
from solvers.core.solution import Solution
from solvers.selection.algorithms import ALGORITHMS, Selector
from solvers.selection.bounds import majorant
from solvers.selection.bounds.prover import Prover
from solvers.selection.objective.value import value_of
from tests.solvers.selection.random_requests import random_request
from tests.solvers.selection.reference import Reference

UNHURRIED = Budget.until(Deadline(6e8), epsilon=0, seed=0)


@pytest.mark.parametrize("steps", [1, 3, 40])
def test_after_any_steps_no_page_is_valued_less_and_the_bound_holds(monkeypatch, steps):
    shortfalls = []

    def run(problem, budget, options):
        picks = problem.pool.best_by_score()
        solution = Solution(picks, value_of(problem.objective, picks))
        if len(picks) > 1 and (above := majorant.majorant(problem, UNHURRIED)):
            free = np.flatnonzero(problem.objective.quota.free)
            for page in map(np.array, combinations(free, len(picks))):
                shortfalls.append(
                    value_of(problem.objective, page) - value_of(above.objective, page)
                )
            Prover(above, solution, UNHURRIED).tighten()
        else:
            Prover(problem, solution, UNHURRIED)
        return solution

    monkeypatch.setitem(ALGORITHMS, "majorant", Selector(run, ""))
    monkeypatch.setattr(majorant, "_MOST_STEPS", steps)
    monkeypatch.setattr(majorant, "_FEWEST_STEPS", 0)
    for seed in range(60):
        request = random_request("matrix", seed)
        request.pop("diversity", None)
        request["weights"] = {"dispersion": 1, "relevance": seed % 3, "coverage": seed % 2}
        result = select(**request, algorithm="majorant")
        optimum = Reference(request).optimum(len(result.indices), result.weights)
        assert result.upper_bound >= optimum - 1e-12 * abs(optimum), seed
    assert len(shortfalls) > 500
    assert max(shortfalls) <= 0


def test_a_matrix_far_from_concave_is_proven_within_seven_percent(data):
    instance = next(each for each in mdplib(data) if each.name.startswith("SOM-b_1_"))
    request = {"distances": instance.distances, "k": instance.k, "weights": {"dispersion": 1}}
    result = select(**request, epsilon=0.07, time_budget_ms=600_000)
    assert instance.published <= result.upper_bound <= instance.published / 0.93
    assert result.stopped_by == "epsilon"
