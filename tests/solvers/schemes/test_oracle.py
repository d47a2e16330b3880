"""`select_with_oracle`, on functions that no term of `select` can express."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from solvers import Deadline, InputError, select_with_oracle

PATIENT = {"time_budget_ms": 20_000, "epsilon": 0}


def log_determinant(count, seed=0):
    features = np.random.default_rng(seed).normal(size=(count, 5))
    return lambda items: np.linalg.slogdet(np.eye(5) + features[items].T @ features[items])[1]


@pytest.mark.parametrize("scale", [None, 0.05, 300])
@pytest.mark.parametrize("options", [{}, {"parts": 2, "pairs": 2, "partitions": 4}], ids=str)
def test_against_brute_force(scale, options):
    oracle, points = log_determinant(11), np.random.default_rng(1).random((11, 2)) * (scale or 0)

    def value(items):
        return oracle(list(items)) + pdist(points[list(items)]).sum()

    optimum = max(map(value, combinations(range(11), 4)))
    source = {"embeddings": points, "metric": "euclidean"} if scale else {}
    result = select_with_oracle(oracle, 11, k=4, options=options, **source, **PATIENT)
    assert result.value == pytest.approx(value(result.indices))
    assert result.gains.sum() == pytest.approx(result.value)
    assert result.upper_bound >= optimum * (1 - 1e-9)
    assert result.value >= optimum * (0.9 if options else 1 - 1e-9)
    assert result.details["guarantee"]["applies"] == (not options)


def test_a_shortlist_keeps_the_callers_positions():
    worth = np.random.default_rng(0).random(300)
    options = {"shortlist": 20, "parts": 2, "pairs": 1, "partitions": 4}
    result = select_with_oracle(
        lambda items: math.sqrt(worth[items].sum()), 300, k=4, options=options, **PATIENT
    )
    assert result.indices.tolist() == sorted(worth.argsort()[-4:])
    assert result.details["found_by"] == "submodular"


def test_with_no_time_it_asks_about_each_item_and_still_proves_a_bound():
    oracle, asked, deadline = log_determinant(12), [], Deadline(20_000)
    deadline.cancel()

    def counted(items):
        asked.append(items)
        return oracle(items)

    result = select_with_oracle(counted, 12, k=3, time_budget_ms=deadline)
    assert len(asked) <= 1 + 12 + 3
    assert result.upper_bound >= max(oracle(list(page)) for page in combinations(range(12), 3))
    assert [notice.code for notice in result.notices] == ["scheme_unfinished"]


def test_the_bound_covers_an_optimum_that_greedy_misses_and_is_hardly_above_it():
    words, worth = [{0, 1}, {0, 2}, {1, 3}], np.array([1, 1, 0.95, 0.95])
    result = select_with_oracle(
        lambda items: worth[list(set().union(*(words[item] for item in items)))].sum(),
        3,
        k=2,
        time_budget_ms=0,
    )
    assert result.value < 3.9 <= result.upper_bound <= 3.951


@pytest.mark.parametrize(("count", "k"), [(0, 3), (4, 0), (1, 1), (4, 9)])
def test_any_k(count, k):
    result = select_with_oracle(lambda items: 2 + len(items), count, k=k, **PATIENT)
    assert (result.value, result.gap) == (2 + min(count, k), 0)


@pytest.mark.parametrize(
    ("oracle", "cause"),
    [
        (lambda items: len(items) ** 2, "not submodular"),
        (lambda items: 9 - len(items), "not monotone"),
        (lambda items: math.nan, "finite number"),
        (lambda items: None, "finite number"),
        ([1, 2], "function"),
    ],
)
def test_an_oracle_that_would_void_the_bound_is_refused(oracle, cause):
    with pytest.raises(InputError, match=cause):
        select_with_oracle(oracle, 6, k=3, **PATIENT)


@pytest.mark.parametrize("source", [{"embeddings": np.eye(3)}, {"distances": [1, 2, 3]}], ids=str)
def test_a_source_of_another_size_is_refused(source):
    with pytest.raises(InputError, match=next(iter(source))):
        select_with_oracle(len, 6, **source)
