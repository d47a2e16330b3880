"""The schemes' objective as a share of `auto`'s, and how well they keep their budgets."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import solvers
from benchmarks import bodies, datasets

SCHEMES = ("qptas", "submodular")
# The paper's own problem, beside the default request.
DISPERSION = {"weights": {"dispersion": 1}}


def requests(data: Path, name: str) -> Iterator[dict[str, Any]]:
    if name == "mdplib":
        for instance in datasets.mdplib(data):
            yield {"distances": instance.distances, "k": instance.k, **DISPERSION}
    else:
        for query in getattr(datasets, name)(data):
            yield {"embeddings": query.embeddings, "scores": query.scores}


def quality(data: Path, name: str, budget_ms: float) -> None:
    """All three run with epsilon 0, on the weights that the scheme was given."""
    peers: dict[str, list[float]] = {}
    for scheme in SCHEMES:
        shares, own = [], 0
        for number, request in enumerate(requests(data, name)):
            request |= {"epsilon": 0, "time_budget_ms": budget_ms}
            result = solvers.select(**request, algorithm=scheme)
            request["weights"] = result.weights
            if (key := f"{number} {result.weights}") not in peers:
                peers[key] = [
                    solvers.select(**request, algorithm=a).value for a in ("greedy", "auto")
                ]
            greedy, auto = peers[key]
            shares.append((result.value / auto, greedy / auto))
            own += result.details["found_by"] == scheme
        mean, worst = np.mean(shares, axis=0), np.min(shares, axis=0)
        cells = " | ".join(f"{mean[column]:.2%} ({worst[column]:.2%})" for column in range(2))
        print(f"| {name} | `{scheme}` | {cells} | {own} of {len(shares)} |", flush=True)


def lateness(data: Path, budgets_ms: list[float]) -> None:
    """`greedy` with no time at all gives the cost of a first answer, which no budget can cut."""
    for count, k in [(100, 10), (1000, 100), (10_000, 10), (2000, 1000)]:
        request = {"embeddings": bodies.embeddings(data, count), "k": k, "epsilon": 0}
        first = elapsed_ms(request, "greedy", 0)
        for scheme in SCHEMES:
            cells = " | ".join(f"{elapsed_ms(request, scheme, ms):,.0f}" for ms in budgets_ms)
            print(f"| {count:,}, k {k:,} | `{scheme}` | {first:,.0f} | {cells} |", flush=True)


def elapsed_ms(request: dict[str, Any], algorithm: str, budget_ms: float) -> float:
    start = time.perf_counter()
    solvers.select(**request, algorithm=algorithm, time_budget_ms=budget_ms)
    return (time.perf_counter() - start) * 1000


def main() -> None:
    parser = datasets.data_parser(__doc__)
    parser.add_argument("table", choices=["ambient", "odp", "mdplib", "budgets"])
    parser.add_argument("--budget-ms", type=float, default=1000, help="for the quality tables")
    arguments = parser.parse_args()
    solvers.warm_up()
    if arguments.table == "budgets":
        budgets_ms = [10.0, 50.0, 200.0, 1000.0, 5000.0]
        print("Milliseconds taken: size | scheme | a first answer | at budgets of", budgets_ms)
        lateness(arguments.data, budgets_ms)
    else:
        print("Share of auto, mean (worst): data | scheme | its share | greedy's | own answers")
        quality(arguments.data, arguments.table, arguments.budget_ms)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
