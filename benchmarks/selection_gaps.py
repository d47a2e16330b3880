"""How good `select` is and how much it proves: AMBIENT, ODP-TR30 and MDPLIB."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.datasets import ambient, data_parser, mdplib, odp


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


def dispersion(data: Path) -> None:
    families = defaultdict(list)
    for instance in mdplib(data):
        result = solvers.select(
            distances=instance.distances,
            k=instance.k,
            weights={"dispersion": 1},
            epsilon=0,
            time_budget_ms=1000,
        )
        shortfall = max(1 - result.value / instance.published, 0)
        families[instance.name.split("_")[0]].append((shortfall, result.gap))
    print("\n| family | published value reached | worst shortfall | worst proven gap |")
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
        dispersion(folder)
