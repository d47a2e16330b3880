"""Draws docs/quality-by-budget.png: every algorithm's objective against its time budget."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from threadpoolctl import threadpool_limits

import solvers
from benchmarks import ranking
from benchmarks.datasets import ambient, data_parser, mdplib
from solvers.selection.heuristics.algorithms import VECTOR_HEURISTICS

BUDGETS_MS = (1, 3, 10, 30, 100, 300)
PLOT = Path(__file__).parents[1] / "docs" / "quality-by-budget.png"
SEQUENTIAL = list(VECTOR_HEURISTICS)
COLOURS = {"auto": "C0", "exact": "C2", "greedy": "C7", "ptas": "C3", "qptas": "C3"}


def shares(requests: Sequence[dict], names: Sequence[str]) -> dict[str, np.ndarray]:
    """For each algorithm and budget, the mean share of the best value that any run found."""

    def values(name: str, budget: float) -> list[float]:
        settings = {"algorithm": name, "epsilon": 0, "time_budget_ms": budget}
        return [solvers.select(**request, **settings).value for request in requests]

    table = np.array([[values(name, budget) for budget in BUDGETS_MS] for name in names])
    return dict(zip(names, (table / table.max(axis=(0, 1))).mean(axis=2), strict=True))


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    solvers.warm_up()
    pages = [{"embeddings": query.embeddings} for query in ambient(data)]
    matrices = [
        {"distances": instance.distances, "k": instance.k, "weights": {"dispersion": 1}}
        for instance in mdplib(data)
        if instance.name.startswith("MDG")
    ]
    general = ["auto", "exact", "greedy", "submodular"]
    on_pages = shares(pages, general + SEQUENTIAL)
    panels = {
        "select: AMBIENT, default weights": {name: on_pages[name] for name in general},
        "select: the same, heuristics": {name: on_pages[name] for name in SEQUENTIAL},
        "select: MDPLIB's MDG, dispersion": shares(matrices, [*general, "qptas"]),
        "rank: films, mixed requirements": ranking.quality_by_budget(data, BUDGETS_MS),
    }
    figure, grid = plt.subplots(2, 2, figsize=(9, 6), sharex=True, layout="constrained")
    for axes, (title, curves) in zip(grid.flat, panels.items(), strict=True):
        for (name, curve), marker in zip(curves.items(), "osD^v", strict=False):
            colour = None if name in SEQUENTIAL else COLOURS.get(name, "C1")
            percent = 100 * np.asarray(curve)
            axes.plot(BUDGETS_MS, percent, marker=marker, mfc="none", color=colour, label=name)
        axes.set(title=title, xscale="log", xticks=BUDGETS_MS, xticklabels=BUDGETS_MS)
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.supxlabel("time budget, ms")
    figure.supylabel("mean objective, % of the best known")
    figure.savefig(PLOT, dpi=100)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
