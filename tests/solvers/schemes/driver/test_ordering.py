"""What the best-first order finds alone, and what the paper's steps find without it."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from benchmarks import datasets
from solvers import InputError, select
from solvers.schemes.driver.ordering import order_best_first
from tests.solvers.schemes.instances import Case, graph, points_of

both = pytest.mark.parametrize("name", ["qptas", "submodular"])
PATIENT = {"time_budget_ms": 20_000, "epsilon": 0}
DISPERSION = {"weights": {"dispersion": 1}}
ONE_GUESS = {"parts": 2, "pairs": 1, "partitions": 1, "guesses": 1, "candidates": 4}
# Every option that the budget would set, so that the work is small.
UNAIDED = {"order": "random", "pairs": 1, "partitions": 25, "candidates": 16}


def solve(name, options, **request):
    options = options | ({"steps": 4} if name == "submodular" else {})
    result = select(**request, algorithm=name, options=options, **PATIENT)
    assert result.details["found_by"] == name
    return result


@pytest.mark.parametrize("term", ["distances", "linear", "function"])
def test_the_order_puts_first_what_each_term_favours(term):
    is_good = np.arange(40) >= 34
    case = Case(
        graph(0, 40, planted=6 * (term == "distances")),
        6,
        table=np.diag(9.0 * is_good) if term == "function" else None,
        linear=9.0 * is_good if term == "linear" else None,
    )
    assert is_good[order_best_first(case.instance, 30, np.random.default_rng(0))[:6]].all()


@both
def test_one_guess_finds_a_hidden_clique_from_the_order_but_not_at_random(name):
    request = {"distances": graph(0, 150, planted=20), "k": 20, **DISPERSION}
    assert solve(name, ONE_GUESS, **request).value == pytest.approx(190)
    random = solve(name, ONE_GUESS | {"order": "random"}, **request)
    assert random.value < 150
    assert random.details["parameters"]["order"] == "random"


@both
@pytest.mark.parametrize("is_metric", [False, True])
def test_from_a_random_order_the_papers_steps_come_near_the_optimum(name, is_metric):
    shares = []
    for seed in range(4):
        distances = pdist(points_of("cloud", seed, count=24)) if is_metric else graph(seed, 24)
        request = {"distances": distances, "k": 8, **DISPERSION}
        optimum = select(**request, algorithm="exact", **PATIENT).value
        shares.append(solve(name, UNAIDED | {"parts": 2}, **request, seed=seed).value / optimum)
    assert np.mean(shares) >= 0.985


@both
def test_from_a_random_order_real_results_come_within_one_percent_of_auto(name, data):
    for query in datasets.ambient(data)[::6]:
        result = solve(name, UNAIDED, embeddings=query.embeddings, breadth=1)
        best = select(query.embeddings, weights=result.weights, time_budget_ms=20_000)
        assert result.value >= 0.99 * best.value


@both
def test_a_scheme_stops_once_it_is_proven_within_epsilon(name):
    request = {"embeddings": points_of("cloud", 0, count=40), "metric": "euclidean", **DISPERSION}
    request |= {"algorithm": name, "options": UNAIDED | {"parts": 2, "accuracy": 0.05}}
    loose, tight = (select(**request, **PATIENT | {"epsilon": epsilon}) for epsilon in (0.5, 0))
    assert loose.details["enumeration"]["visited"] < tight.details["enumeration"]["visited"] / 5


@pytest.mark.parametrize("order", ["best", 1, ["random"]])
def test_an_unknown_order_is_refused_with_those_there_are(order):
    with pytest.raises(InputError, match=r"order.*promising, random"):
        select(np.eye(3), algorithm="qptas", options={"order": order})
