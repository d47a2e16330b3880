import numpy as np
import pytest

from solvers import Deadline, select
from tests.solvers.selection.random_requests import SOURCES, random_request
from tests.solvers.selection.reference import Reference

NO_HURRY = 600_000


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-9)


def runs(request):
    """Each way to stop, and whether it must reach the optimum."""
    yield select(**request, algorithm="greedy", time_budget_ms=NO_HURRY), False
    yield select(**request, time_budget_ms=Deadline(0)), False
    yield select(**request, epsilon=0.1, time_budget_ms=NO_HURRY), False
    yield select(**request, epsilon=0, time_budget_ms=NO_HURRY), True
    yield select(**request, algorithm="exact", time_budget_ms=NO_HURRY), True


@pytest.mark.parametrize("source", SOURCES)
def test_the_value_is_the_pages_and_the_bound_holds(source):
    for seed in range(80):
        request = random_request(source, seed)
        reference, optimum = Reference(request), None
        for result, is_optimal in runs(request):
            page, weights = result.indices.tolist(), result.weights
            if optimum is None:
                optimum = reference.optimum(len(page), weights)
            assert len({*page, *reference.shown}) == len(page) + len(reference.shown)
            assert page[: len(reference.pinned)] == reference.pinned
            assert reference.allows(page)
            assert result.terms == close({n: reference.terms(page, weights)[n] for n in weights})
            prefixes = [reference.value(page[: end + 1], weights) for end in range(len(page))]
            assert np.cumsum(result.gains) == close(prefixes)
            assert result.value == close(prefixes[-1])
            assert result.upper_bound >= optimum - 1e-12 * (1 + abs(optimum)), seed
            if is_optimal:
                assert (result.value, result.stopped_by) == (close(optimum), "optimal"), seed


@pytest.mark.parametrize("source", SOURCES)
def test_greedy_takes_the_largest_gain_each_time(source):
    for seed in range(20):
        request = random_request(source, seed, most=5)
        # Scores that never tie leave one greedy answer.
        request["scores"] = np.random.default_rng(seed).random(len(request["scores"]))
        request.pop("diversity", None)
        request["weights"] = weights = {"relevance": 1, "dispersion": 1, "representation": 1}
        reference, page = Reference(request), []
        for _ in range(min(request["k"], len(request["scores"]))):
            rest = set(range(len(request["scores"]))) - set(page)
            page.append(max(rest, key=lambda item: reference.value([*page, item], weights)))
        assert select(**request, algorithm="greedy").value == close(reference.value(page, weights))


@pytest.mark.parametrize("source", SOURCES)
def test_the_page_starts_with_its_best_score_and_goes_on_by_gain(source):
    for seed in range(20):
        request = random_request(source, seed)
        reference, result = Reference(request), select(**request)
        page, first = result.indices.tolist(), len(reference.pinned)
        if first < len(page):
            _, claims, _ = reference.under(result.weights)
            assert page[first] == min(page[first:], key=claims.index)
        for place in range(first + 1, len(page)):
            values = [
                reference.value([*page[:place], item], result.weights) for item in page[place:]
            ]
            assert values[0] == close(max(values))
