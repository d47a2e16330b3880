import numpy as np
import pytest

from solvers import rank
from solvers.ranking.solve import ALGORITHMS
from tests.solvers.ranking import reference
from tests.solvers.ranking.reference import NO_HURRY_MS, random_request


@pytest.mark.parametrize("seed", range(160))
def test_every_algorithm_tells_the_truth_and_all_but_greedy_find_the_optimum(seed):
    request = random_request(seed)
    values = {page: reference.value(request, page) for page in reference.pages(request)}
    optimum = max(values.values())
    for algorithm in ALGORITHMS:
        for budget in (0, NO_HURRY_MS):
            result = rank(**request, algorithm=algorithm, epsilon=0, time_budget_ms=budget)
            page = tuple(result.indices.tolist())
            assert result.value == pytest.approx(values[page], abs=1e-9)
            assert result.gains.sum() == pytest.approx(result.value, abs=1e-9)
            assert result.upper_bound >= optimum - 1e-9
            reached = {name: at for name, at in result.covered_at.items() if at}
            assert reached == reference.covered_at(request, page)
            assert "stage_failed" not in {notice.code for notice in result.notices}
        if algorithm != "greedy":
            assert result.value == pytest.approx(optimum, abs=1e-9)
            assert result.stopped_by == "optimal"
        if algorithm == "ptas":
            assert result.details["guarantee"]["ratio"] == 1


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("prefix", [0, 1, 2])
def test_ptas_with_a_short_prefix_keeps_the_limits_and_claims_no_ratio(seed, prefix):
    request = random_request(seed, count=7, k=5, constrained=seed % 2)
    values = {page: reference.value(request, page) for page in reference.pages(request)}
    options = {"prefix": prefix, "stages": 3, "gamma": 0.09}
    result = rank(
        **request, algorithm="ptas", options=options, epsilon=0, time_budget_ms=NO_HURRY_MS
    )
    assert result.value == pytest.approx(values[tuple(result.indices.tolist())])
    assert result.upper_bound >= max(values.values()) - 1e-9
    enumeration = result.details["enumeration"]
    assert enumeration["complete"]
    assert enumeration["visited"] + enumeration["pruned"] == enumeration["total"]
    is_whole = prefix >= len(result.indices) - len(request.get("pinned", ()))
    assert result.details["guarantee"]["applies"] == is_whole


@pytest.mark.parametrize("seed", range(20))
def test_a_loose_epsilon_is_kept_by_auto_and_ignored_by_exact(seed):
    request = random_request(seed, count=20, k=6, topics=15) | {"time_budget_ms": NO_HURRY_MS}
    best = rank(**request, algorithm="exact", epsilon=0.5)
    near = rank(**request, epsilon=0.05)
    assert best.stopped_by == "optimal"
    assert near.gap <= 0.05 + 1e-9
    assert near.value - 1e-9 <= best.value <= near.upper_bound + 1e-9


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_same_request_gives_the_same_answer(algorithm):
    request = random_request(3, count=30, k=8, topics=20) | {"time_budget_ms": NO_HURRY_MS}
    first, second = (rank(**request, algorithm=algorithm, seed=7) for _ in range(2))
    assert np.array_equal(first.indices, second.indices)
    assert (first.upper_bound, first.details) == (second.upper_bound, second.details)
