"""A page under caps and a total as an integer program, for OR-Tools' SCIP."""

from collections import defaultdict
from itertools import combinations

import numpy as np
from ortools.linear_solver import pywraplp

from solvers import Result
from solvers.constraints.constraints import build_constraints
from solvers.distances.sources import Sources
from solvers.inputs.scores import scale_scores
from solvers.inputs.topics import index_topics
from solvers.pool import Pool
from solvers.selection.problem import build_problem


def solve_with_scip(
    request: dict, rules: list[dict], k: int, ours: Result, seconds: float
) -> tuple[list[int], float]:
    """Its page and its gap, with our weights and our first item. Building is not counted."""
    count, first = len(request["scores"]), int(ours.indices[0])
    scores = scale_scores(request["scores"], count, "minmax", False)
    pool = Pool(scores, index_topics(None, count, None, None), build_constraints(count, k, []), [])
    weights = {name: weight for name, weight in ours.weights.items() if name != "top_hit"}
    problem = build_problem(pool, Sources(None, request["embeddings"], None, "cosine"), weights, ())
    objective, distances = problem.objective, problem.distances.among(np.arange(count))

    model = pywraplp.Solver.CreateSolver("SCIP")
    picked = [model.BoolVar("") for _ in range(count)]
    model.Add(picked[first] == 1)
    value = [worth * pick for worth, pick in zip(objective.linear, picked, strict=True)]
    starts, clients, credits, _ = objective.credits
    serving = defaultdict(list)
    for item in range(count):
        for entry in range(starts[item], starts[item + 1]):
            serving[clients[entry]].append(share := model.NumVar(0, 1, ""))
            model.Add(share <= picked[item])
            value.append(credits[entry] * share)
    for shares in serving.values():
        model.Add(model.Sum(shares) <= 1)

    both = {}
    for i, j in combinations(range(count), 2) if objective.spread else ():
        both[i, j] = both[j, i] = pair = model.NumVar(0, 1, "")
        model.Add(pair <= picked[i])
        model.Add(pair <= picked[j])
        value.append(objective.spread * distances[i, j] * pair)

    def at_most(costs: list[float], most: float) -> None:
        """Multiplied by each item as well, which makes the pairs' relaxation much tighter."""
        model.Add(model.Sum(c * pick for c, pick in zip(costs, picked, strict=True)) <= most)
        for i in range(count if both else 0):
            beside = (costs[j] * both[i, j] for j in range(count) if j != i)
            model.Add(model.Sum(beside) <= (most - costs[i]) * picked[i])

    at_most([1] * count, k)
    for rule in rules:
        column, holders = request["fields"][rule["field"]], defaultdict(list)
        if "max_total" in rule:
            at_most(column, rule["max_total"])
            continue
        for pick, values in zip(picked, column, strict=True):
            for name in set(values) if isinstance(values, list) else [values]:
                holders[name].append(pick)
        for picks in holders.values():
            model.Add(model.Sum(picks) <= rule["max"])

    model.Maximize(model.Sum(value))
    model.SetTimeLimit(int(1000 * seconds))
    if model.Solve() not in (model.OPTIMAL, model.FEASIBLE):
        return [first], 1.0
    page = [item for item, pick in enumerate(picked) if pick.solution_value() > 0.5]
    return page, 1 - model.Objective().Value() / model.Objective().BestBound()
