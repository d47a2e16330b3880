"""People send 1e18 to mean "always", and -1e18 for "never". Judged in exact arithmetic."""

import logging
import os
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest

from solvers import Deadline, rank, select
from solvers.core.solution import Solution

NO_HURRY = 600_000
INSTANCES = int(os.environ.get("LOPSIDED_INSTANCES", 200))
HUGE = (1e12, 1e15, 1e16, 1e18, 3e38, 1e150)
# What `optimal` means, as a share of the value.
WITHIN = Fraction(2, 10**10)


def lopsided_request(seed, is_ranking):
    generator = np.random.default_rng([is_ranking, seed])
    chance, between = generator.random, generator.integers
    count, huge = int(between(4, 7 if is_ranking else 9)), float(generator.choice(HUGE))

    def numbers(size, signs, odds):
        values = between(1, 10, size) * 1.0
        for _ in range(2):
            if chance() < odds:
                values[between(size)] = huge * generator.choice(signs) * between(1, 3)
        return values

    request = {
        "k": int(between(2, 5)),
        "scores": numbers(count, [-1, -1, 1], 0.4) - between(2) * 5,
        "score_scale": "none",
        "topics": [[name for name in "abcd" if chance() < 0.3] for _ in range(count)],
        "topic_weights": dict(zip("abcd", numbers(4, [1], 0.2).tolist(), strict=True)),
        "weights": {"relevance": float(between(4) > 0), "coverage": float(between(2))},
        "pinned": [0] * (chance() < 0.2),
        "shown": [1] * (chance() < 0.2),
    }
    if chance() < 0.5:
        request["groups"] = generator.choice(list("xyzw"), count).tolist()
        request["max_per_group"] = 1
    if is_ranking:
        request["weights"]["coverage"] = 1.0
        return request | {"topic_required": {"a": 2, "b": int(between(1, 3))}}
    request["weights"]["dispersion"] = 1.0
    if chance() < 0.5:
        return request | {"embeddings": numbers(count, [1], 0.3)[:, None], "metric": "euclidean"}
    upper = np.triu(numbers(count * count, [1], 0.9).reshape(count, count), 1)
    return request | {"distances": upper + upper.T}


def distance(request, first, second):
    if "distances" in request:
        return Fraction(request["distances"][first, second])
    return abs(
        Fraction(request["embeddings"][first, 0]) - Fraction(request["embeddings"][second, 0])
    )


def exact_value(request, page, is_ranking):
    weights = {name: Fraction(weight) for name, weight in request["weights"].items()}
    sequence, seen, value = [*request["shown"], *page], Counter(), 0
    for place, item in enumerate(sequence):
        seen.update(own := request["topics"][item])
        new = [name for name in own if seen[name] == request.get("topic_required", {}).get(name, 1)]
        gain = weights["relevance"] * Fraction(request["scores"][item])
        gain += weights["coverage"] * sum(Fraction(request["topic_weights"][name]) for name in new)
        if is_ranking:
            gain *= Fraction(1 / np.log2(place + 2))
        else:
            gain += sum(distance(request, item, earlier) for earlier in sequence[:place])
        value += gain * (item in page)
    return value


def is_feasible(request, page):
    groups = request.get("groups", range(len(request["scores"])))
    return len({groups[item] for item in page}) == len(page)


@pytest.mark.parametrize(
    ("solve", "schemes"), [(select, ("qptas", "submodular")), (rank, ("ptas",))]
)
def test_no_bound_is_false_and_the_optimum_is_proven_where_nothing_cancels(solve, schemes):
    is_ranking, unproven = solve is rank, []
    for seed in range(INSTANCES):
        request = lopsided_request(seed, is_ranking)
        results = [
            solve(**request, algorithm="exact", time_budget_ms=NO_HURRY),
            solve(**request, algorithm="greedy"),
            solve(**request, time_budget_ms=NO_HURRY),
            solve(**request, time_budget_ms=Deadline(0)),
        ]
        if is_ranking or "groups" not in request:
            takes_topics = [
                n for n in schemes if n != "qptas" or not request["weights"]["coverage"]
            ]
            results += [solve(**request, algorithm=n, time_budget_ms=200) for n in takes_topics]
        pins, size = request["pinned"], len(results[0].indices)
        free = sorted(set(range(len(request["scores"]))) - {*pins, *request["shown"]})
        orders = (permutations if is_ranking else combinations)(free, size - len(pins))
        pages = [page for rest in orders if is_feasible(request, page := [*pins, *rest])]
        optimum = max(exact_value(request, page, is_ranking) for page in pages)
        least = optimum - WITHIN * abs(optimum)
        for result in results:
            assert result.upper_bound >= least, (seed, result.algorithm)
            assert not {"bound_failed", "stage_failed"} & {note.code for note in result.notices}
            if result.stopped_by == "optimal":
                value = exact_value(request, result.indices.tolist(), is_ranking)
                assert value >= least, (seed, result.algorithm)
                assert result.value == pytest.approx(float(value), rel=1e-9), seed
        if results[0].stopped_by != "optimal":
            unproven.append(seed)
            assert request["scores"][results[0].indices].min() < -1e11, seed
    assert len(unproven) < INSTANCES / 20


@pytest.mark.parametrize("algorithm", ["qptas", "submodular", "auto"])
def test_a_score_of_never_does_not_hide_the_distances(algorithm):
    request = {"scores": [0, -1e17, 0, 0, 0], "score_scale": "none", "k": 2, "metric": "euclidean"}
    weights = {"relevance": 1, "dispersion": 1}
    result = select([[4], [5], [6], [2], [13]], **request, weights=weights, algorithm=algorithm)
    assert (result.value, result.stopped_by) == (pytest.approx(11), "optimal")


@pytest.mark.parametrize("algorithm", ["exact", "auto"])
def test_a_huge_distance_that_no_page_can_use_does_not_hide_the_others(algorithm):
    upper = np.triu(np.random.default_rng(3).integers(1, 10, (8, 8)) * 1.0, 1)
    upper[2, 5] = 1e19
    request = {"distances": upper + upper.T, "k": 3, "groups": [0, 1, 2, 3, 4, 2, 6, 7]}
    feasible = [page for page in combinations(range(8), 3) if not {2, 5} <= set(page)]
    optimum = max(upper[np.ix_(page, page)].sum() for page in feasible)
    result = select(
        **request, max_per_group=1, weights={"dispersion": 1}, algorithm=algorithm, epsilon=0
    )
    assert (result.value, result.stopped_by) == (optimum, "optimal")


@pytest.mark.parametrize("solve", [select, rank])
def test_a_value_above_its_bound_is_surfaced_and_proves_nothing(monkeypatch, caplog, solve):
    monkeypatch.setattr(Solution, "tighten", lambda self, _: setattr(self, "bound", self.value / 2))
    monkeypatch.setattr("solvers.ranking.search.greedy.first_bound", lambda _: 0.1)
    topics = [["a", "b"], ["b", "c"], ["a", "d"], ["c", "e"], ["d"], ["e", "a"]]
    with caplog.at_level(logging.ERROR):
        result = solve(topics=topics, k=3, diversity=1, algorithm="exact", time_budget_ms=NO_HURRY)
    assert [notice.code for notice in result.notices] == ["bound_failed"]
    assert (result.gap, result.stopped_by) == (1, "finished")
    assert result.upper_bound > 1e308
    assert "above its own bound" in caplog.text


@pytest.mark.parametrize("solve", [select, rank])
def test_what_is_left_of_two_huge_numbers_is_under_the_bound(solve):
    result = solve(
        topics=[["huge", "best"], ["other"]],
        scores=[-1e18, 0],
        score_scale="none",
        topic_weights={"huge": 1e18, "best": 5},
        weights={"relevance": 1, "coverage": 1},
        k=1,
        algorithm="exact",
        time_budget_ms=NO_HURRY,
    )
    assert result.upper_bound >= 5
    assert result.stopped_by == "finished"
