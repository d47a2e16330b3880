"""How good `rank` is and how much it proves: films, TREC judgments, and OR-Tools beside it."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.datasets import data_parser
from benchmarks.ranking_instances import film_requests, trec_requests
from benchmarks.ranking_peer import solve_with_scip
from solvers.ranking.solve import ALGORITHMS

BUDGETS_MS = (1, 3, 10, 30, 100, 300, 1000)


def quality_by_budget(
    data: Path, budgets_ms: Sequence[float] = BUDGETS_MS
) -> dict[str, list[float]]:
    """For each algorithm and budget, the mean share of the best value known on the mixed films."""
    requests = film_requests(data, mixed=True)

    def values(algorithm: str, budget: float) -> list[float]:
        settings = {"algorithm": algorithm, "epsilon": 0, "time_budget_ms": budget}
        return [solvers.rank(**request, **settings).value for request in requests]

    table = np.array([[values(name, budget) for budget in budgets_ms] for name in ALGORITHMS])
    shares = (table / table.max(axis=(0, 1))).mean(axis=2)
    return dict(zip(ALGORITHMS, shares.tolist(), strict=True))


def curve(data: Path) -> None:
    print(f"| algorithm | {' | '.join(f'{budget} ms' for budget in BUDGETS_MS)} |")
    print("| --- " * (len(BUDGETS_MS) + 1) + "|")
    for algorithm, shares in quality_by_budget(data).items():
        print(f"| `{algorithm}` | {' | '.join(f'{share:.1%}' for share in shares)} |")


def films(data: Path) -> None:
    runs = (("greedy", 50), ("auto", 50), ("auto", 2000), ("ptas", 2000))
    print("| `required` | run | worst share of the best known | median gap | worst gap |")
    print("| --- | --- | --- | --- | --- |")
    for mixed in (False, True):
        requests = film_requests(data, mixed=mixed)
        best = [solvers.rank(**r, algorithm="exact", time_budget_ms=3000) for r in requests]
        for algorithm, budget in runs:
            results = [
                solvers.rank(**request, algorithm=algorithm, time_budget_ms=budget)
                for request in requests
            ]
            share = min(ours.value / known.value for ours, known in zip(results, best, strict=True))
            gaps = [result.gap for result in results]
            cells = f"{share:.2%} | {np.median(gaps):.2%} | {max(gaps):.2%}"
            print(f"| {'mixed' if mixed else 1} | `{algorithm}`, {budget} ms | {cells} |")
        proven = sum(result.stopped_by == "optimal" for result in best)
        print(f"| | the best known is proven optimal on {proven} of {len(best)} | | | |")


def trec(data: Path) -> None:
    print("| `required` | `auto` equals SCIP's optimum | `exact` proves it | slowest `exact` |")
    print("| --- | --- | --- | --- |")
    for required in (1, 2, 3):
        requests, equal, proven, slowest = trec_requests(data, required), 0, 0, 0.0
        for request in requests:
            optimum, bound = solve_with_scip(request, 60)
            if bound > optimum + 1e-6:
                raise RuntimeError("SCIP did not finish")
            equal += abs(solvers.rank(**request).value - optimum) < 1e-6
            start = time.perf_counter()
            result = solvers.rank(**request, algorithm="exact", time_budget_ms=1000)
            slowest = max(slowest, time.perf_counter() - start)
            proven += result.stopped_by == "optimal" and abs(result.value - optimum) < 1e-6
        cells = f"{equal} of {len(requests)} | {proven} | {slowest * 1000:.1f} ms"
        print(f"| {required} | {cells} |", flush=True)


def scip(data: Path, seconds: float = 4) -> None:
    requests = film_requests(data, mixed=True)
    ours = [solvers.rank(**r, algorithm="exact", time_budget_ms=1000 * seconds) for r in requests]
    found = {
        "`exact`": [(result.value, result.upper_bound) for result in ours],
        "SCIP": [solve_with_scip(request, seconds) for request in requests],
    }
    best = np.max(list(found.values()), axis=0)[:, 0]
    print(f"| {seconds} s each | proven optimal | worst share of the best known | worst gap |")
    print("| --- | --- | --- | --- |")
    for name, answers in found.items():
        values, bounds = np.array(answers).T
        gaps = 1 - values / bounds
        cells = f"{np.sum(gaps < 1e-6)} of {len(gaps)} | {min(values / best):.2%} | {max(gaps):.2%}"
        print(f"| {name} | {cells} |")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (films, trec, scip, curve)}
    parser = data_parser(__doc__)
    parser.add_argument("--only", choices=tables)
    arguments = parser.parse_args()
    solvers.warm_up()
    with threadpool_limits(1):
        for name in [arguments.only] if arguments.only else tables:
            tables[name](arguments.data)
            print(flush=True)
