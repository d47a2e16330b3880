"""Both schemes as algorithms of `select`."""

import json
import math

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from solvers import Deadline, InputError, select
from solvers.constraints.constraints import build_constraints
from solvers.core.budget import Budget
from solvers.distances.sources import Sources
from solvers.inputs.scores import scale_scores
from solvers.inputs.topics import index_topics
from solvers.pool import Pool
from solvers.schemes.algorithms import scheme_seeds
from solvers.selection.objective.value import value_of
from solvers.selection.problem import build_problem
from solvers.selection.search.greedy import greedy_solution
from tests.solvers.schemes.instances import SHAPES, points_of
from tests.solvers.selection.random_requests import SOURCES, random_request
from tests.solvers.selection.reference import Reference

WEIGHTS = {
    "qptas": {"relevance": 2, "dispersion": 1},
    "submodular": {"relevance": 2, "dispersion": 1, "coverage": 3, "representation": 2},
}
RATIOS = {"qptas": 1 - 1e-6, "submodular": 1 - 1e-6 - 1 / math.e}
# Enough time that the clock never cuts, and options that keep the work small.
PATIENT = {"time_budget_ms": 20_000, "epsilon": 0}
SPARING = {"pairs": 4, "partitions": 4, "candidates": 64}

both = pytest.mark.parametrize("name", WEIGHTS)


def request_on(points):
    generator = np.random.default_rng(0)
    topics = [[str(topic)] for topic in generator.integers(5, size=len(points))]
    scores = generator.random(len(points))
    return {"embeddings": points, "metric": "euclidean", "scores": scores, "topics": topics}


def solve(name, request, **settings):
    return select(**request, **{"algorithm": name, "weights": WEIGHTS[name], **PATIENT, **settings})


@both
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("k", [1, 2, 5, 10])
def test_small_inputs_meet_the_theorem(name, shape, k):
    request = request_on(points_of(shape, seed=k))
    optimum = Reference(request).optimum(k, WEIGHTS[name])
    result = solve(name, request, k=k)
    assert result.value == pytest.approx(optimum)
    assert result.stopped_by == "optimal"
    assert result.details["guarantee"]["ratio"] == pytest.approx(RATIOS[name])
    counts = result.details["enumeration"]
    total = sum(10 * math.comb(10 - place, k - place) for place in range(k))
    visited = math.comb(10, k)
    assert counts == {
        "visited": visited,
        "pruned": total - visited,
        "total": total,
        "complete": True,
    }


@both
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("k", "parts"), [(2, 2), (5, 2), (6, 3), (10, 4)])
def test_two_or_more_parts_near_the_optimum_from_a_random_order_but_claim_no_ratio(
    name, shape, k, parts
):
    request = request_on(points_of(shape, seed=k))
    result = solve(name, request, k=k, options={**SPARING, "parts": parts, "order": "random"})
    assert result.value >= 0.98 * Reference(request).optimum(k, WEIGHTS[name])
    assert (result.details["found_by"], result.details["parameters"]["parts"]) == (name, parts)
    assert not result.details["guarantee"]["applies"]


@both
@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("options", [{}, {**SPARING, "parts": 2}, {"shortlist": 4}], ids=str)
def test_the_value_is_true_and_the_bound_holds_on_any_request(name, source, options):
    for seed in range(6):
        request = random_request(source, seed)
        for field in ("groups", "max_per_group", "group_limits"):
            request.pop(field, None)
        if "weights" in request:
            request["weights"] = WEIGHTS[name]
        result, reference = select(**request, algorithm=name, options=options), Reference(request)
        page = result.indices.tolist()
        assert page[: len(reference.pinned)] == reference.pinned
        assert len({*page} - {*reference.shown}) == len(page)
        assert result.value == pytest.approx(reference.value(page, result.weights), abs=1e-7)
        assert result.upper_bound >= reference.optimum(len(page), result.weights) - 1e-7
        json.dumps(result.details, allow_nan=False)


@both
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"metric": "cosine"}, "not known to be a metric"),
        ({"distances": pdist(points_of("cloud", 0), "sqeuclidean")}, "triangle"),
        ({"scores": -np.arange(10), "score_scale": "none"}, "negative"),
        ({"options": {"shortlist": 6}}, "shortlist"),
        ({"options": {"parts": 1, "candidates": 3}}, "did not finish"),
    ],
)
def test_the_guarantee_names_the_condition_that_failed(name, change, reason):
    guarantee = solve(name, request_on(points_of("cloud", 0)) | change, k=4).details["guarantee"]
    assert (guarantee["applies"], guarantee["ratio"]) == (False, None)
    assert reason in guarantee["reason"]


@both
@pytest.mark.parametrize(("role", "reason"), [("pinned", "negative"), ("shown", "are a metric")])
def test_a_negative_score_voids_the_guarantee_if_it_can_be_on_the_page(name, role, reason):
    request = request_on(points_of("cloud", 0)) | {"score_scale": "none", role: [0]}
    request["scores"][0] = -0.01
    assert reason in solve(name, request, k=4).details["guarantee"]["reason"]
    # Nor does its distance to a fixed item make up for it.
    request["scores"][1] = -0.01
    assert "negative" in solve(name, request, k=4).details["guarantee"]["reason"]


@both
@pytest.mark.parametrize("role", ["pinned", "shown"])
def test_the_triangle_inequality_must_hold_at_fixed_items_too(name, role):
    distances = pdist(points_of("cloud", 0))
    request = {"distances": distances, "k": 4, role: [0]}
    assert solve(name, request).details["guarantee"]["applies"]
    distances[0] = 100
    assert "triangle" in solve(name, request).details["guarantee"]["reason"]


@both
def test_a_supplied_metric_earns_the_guarantee(name):
    result = solve(name, {"distances": pdist(points_of("scales", 0))}, k=4)
    assert result.details["guarantee"]["applies"]


@both
def test_with_no_time_the_greedy_answer_is_returned_and_says_so(name):
    request, deadline = request_on(points_of("cloud", 0, count=40)), Deadline(20_000)
    deadline.cancel()
    result = solve(name, request, time_budget_ms=deadline)
    assert result.indices.tolist() == solve(name, request, algorithm="greedy").indices.tolist()
    assert [notice.code for notice in result.notices] == ["scheme_unfinished"]
    assert (result.details["found_by"], result.stopped_by) == ("greedy", "deadline")


def test_a_tolerance_that_nothing_meets_is_named():
    options = {**SPARING, "pairs": 1, "parts": 2, "tolerance": 0}
    result = solve("submodular", request_on(points_of("cloud", 0, count=40)), options=options)
    assert "tolerance" in result.notices[0].message


@both
def test_a_scheme_returns_its_own_answer_even_where_greedy_is_better(name):
    options, losses = (
        {"order": "random", "pairs": 1, "partitions": 1, "guesses": 1, "tolerance": 0.5},
        0,
    )
    for seed in range(10):
        request = request_on(points_of("cloud", seed, count=60))
        result = solve(name, request, options=options)
        assert result.details["found_by"] == name
        losses += result.value < solve(name, request, algorithm="greedy").value
    assert losses


@both
def test_a_large_pool_is_shortlisted_and_the_answer_repeats(name):
    request = request_on(points_of("cloud", 0, count=3000))
    first, second = (solve(name, request, options=SPARING | {"pairs": 1}) for _ in range(2))
    assert first.details["parameters"]["shortlist"] <= 1000
    assert first.indices.tolist() == second.indices.tolist()
    assert first.value >= 0.97 * solve(name, request, algorithm="greedy").value


def test_qptas_takes_relevance_and_dispersion_only():
    request = request_on(points_of("cloud", 0))
    assert set(select(**request, k=3, algorithm="qptas", breadth=1).weights) == {
        "relevance",
        "dispersion",
        "top_hit",
    }
    with pytest.raises(InputError, match="submodular"):
        solve("qptas", request, weights=WEIGHTS["submodular"])


@both
def test_group_limits_are_refused_with_an_algorithm_that_honours_them(name):
    with pytest.raises(InputError, match="use auto"):
        solve(name, request_on(points_of("cloud", 0)), k=4, groups=[0, 1] * 5, max_per_group=2)


@both
def test_seeds_for_auto_are_good_answers_that_no_budget_changes(name):
    points = points_of("cloud", 0, count=80)
    relevance, topics = scale_scores(None, 80, "rank", False), index_topics(None, 80, None, None)
    pool = Pool(relevance, topics, build_constraints(80, 12, [], pinned=[5]), [])
    weights = {term: WEIGHTS[name][term] for term in WEIGHTS[name].keys() - {"coverage"}}
    problem = build_problem(pool, Sources(None, points, None, "euclidean"), weights, ())
    greedy = greedy_solution(problem)
    budgets = (Budget.until(Deadline(ms), epsilon=0, seed=0) for ms in (20_000, 900_000))
    first, second = (np.array(scheme_seeds(problem, greedy.picks, budget)) for budget in budgets)
    assert first.tolist() == second.tolist()
    assert all(len(set(seed) - {5}) == 11 for seed in first)
    assert value_of(problem.objective, first[0]) >= 0.97 * greedy.value
