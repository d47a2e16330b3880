"""How good `select` is and how much it proves: AMBIENT, ODP-TR30 and MDPLIB."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from ortools.linear_solver import pywraplp
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.datasets import ambient, data_parser, mdplib, odp
from benchmarks.labelled import BROAD, NARROW, views
from tests.solvers.selection.reference import Reference


def search_results(data: Path) -> None:
    print("| set | request | median gap | worst gap | `exact` proves, in 1 s |")
    print("| --- | --- | --- | --- | --- |")
    for name, queries in (("AMBIENT", ambient(data)), ("ODP-TR30", odp(data))):
        for source in ("embeddings", "texts"):
            requests = [{source: getattr(query, source)} for query in queries]
            gaps = [solvers.select(**request).gap for request in requests]
            proofs = sum(
                solvers.select(**request, algorithm="exact", time_budget_ms=1000).gap == 0
                for request in requests
            )
            cells = f"{np.median(gaps):.2%} | {max(gaps):.2%} | {proofs} of {len(queries)}"
            print(f"| {name} | {source} | {cells} |", flush=True)


def worth_of_the_last_percent(data: Path) -> None:
    """α-nDCG of the greedy page, the default and the optimum, on every labelled query by cosine."""
    pools = [hits for name in BROAD + NARROW for hits in next(views(data, name))[1]]
    scores = {}
    for name in ("greedy", "auto", "exact"):
        results = [
            solvers.select(**h.with_query(), algorithm=name, time_budget_ms=1000) for h in pools
        ]
        scores[name] = np.array(
            [h.alpha_ndcg(r.indices) for h, r in zip(pools, results, strict=True)]
        )
    print(f"\n| on {len(pools)} queries | α-nDCG | against `exact`, 95% |\n| --- | --- | --- |")
    for name, own in scores.items():
        change = own - scores["exact"]
        error = 1.96 * change.std(ddof=1) / np.sqrt(len(pools))
        print(f"| `{name}` | {own.mean():.4f} | {change.mean():+.4f} ± {error:.4f} |", flush=True)


def beside_scip(data: Path) -> None:
    """The request at breadth 1 as an integer program. Building the model is not counted."""
    proofs, queries = 0, ambient(data)
    for query in queries:
        request = {"embeddings": query.embeddings, "scores": query.scores}
        ours = solvers.select(**request, breadth=1, algorithm="exact", time_budget_ms=1000)
        terms, weights = Reference(request), ours.weights
        own, credits = terms.under(weights)[0]["representation"]
        model = pywraplp.Solver.CreateSolver("SCIP")
        picked = [model.BoolVar("") for _ in query.ids]
        model.Add(model.Sum(picked) == len(ours.indices))
        model.Add(picked[0] == 1)
        earned = weights["relevance"] * terms.relevance + weights["representation"] * own
        value = [each * pick for each, pick in zip(earned, picked, strict=True)]
        for column in weights["representation"] * credits.T:
            serves = {item: model.NumVar(0, 1, "") for item in column.nonzero()[0]}
            model.Add(model.Sum(serves.values()) <= 1)
            for item, share in serves.items():
                model.Add(share <= picked[item])
                value.append(column[item] * share)
        model.Maximize(model.Sum(value))
        model.SetTimeLimit(1000)
        proofs += model.Solve() == model.OPTIMAL
    print(f"\nSCIP proves {proofs} of {len(queries)} AMBIENT queries in 1 s")


def dispersion(data: Path, budget_ms: int) -> None:
    families = defaultdict(list)
    for instance in mdplib(data):
        result = solvers.select(
            distances=instance.distances,
            k=instance.k,
            weights={"dispersion": 1},
            epsilon=0,
            time_budget_ms=budget_ms,
        )
        shortfall = max(1 - result.value / instance.published, 0)
        families[instance.name.split("_")[0]].append((shortfall, result.gap))
    print(f"\n| family, in {budget_ms} ms | value reached | worst shortfall | worst gap |")
    print("| --- | --- | --- | --- |")
    for family, rows in families.items():
        shortfalls, gaps = np.array(rows).T
        reached = f"{np.count_nonzero(shortfalls <= 1e-6)} of {len(rows)}"
        print(f"| {family} | {reached} | {shortfalls.max():.3%} | {gaps.max():.2%} |")


if __name__ == "__main__":
    folder = data_parser(__doc__).parse_args().data
    solvers.warm_up()
    with threadpool_limits(1):
        search_results(folder)
        worth_of_the_last_percent(folder)
        dispersion(folder, 1000)
        dispersion(folder, 3000)
        beside_scip(folder)
