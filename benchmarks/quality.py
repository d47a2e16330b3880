"""Page quality on thirteen judged sets, beside the order sent and pyversity.

The defaults are fitted again without each third of the queries, and without each set, and judged
on what they did not see. Prints the change in α-nDCG, and draws docs/quality.png.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt
import numpy as np
import pyversity

import solvers
from benchmarks.datasets import data_parser
from benchmarks.fit_defaults import Example, examples_of, fit_defaults
from benchmarks.labelled import (
    BROAD,
    NARROW,
    SUMMARY_HEAD,
    Changes,
    Hits,
    Views,
    all_views,
    by_set,
    changes,
    resized,
    summary,
    with_vectors,
)
from solvers.distances.text import tfidf
from solvers.kernels.sparse import as_scipy
from solvers.profiles.breadth import Defaults
from solvers.profiles.model import PoolModel

FOLDS = 3
PEER_SETTINGS = (0.05, 0.2, 0.5)
PLOT = Path(__file__).parents[1] / "docs" / "quality.png"
PLAIN, WITH_QUERY = "scores, and vectors or text", "with `query` and text"


def ours(
    unseen_by: Callable[[Hits], Defaults],
    gaps: list[float],
    solve: Callable[..., solvers.Result],
    request: Callable[[Hits], dict],
    hits: Hits,
) -> np.ndarray:
    with patch.object(PoolModel, "defaults", unseen_by(hits)):
        result = solve(**request(hits), time_budget_ms=1000)
    gaps.append(result.gap)
    return result.indices


def each_request(pools: Views, page: Callable[..., np.ndarray]) -> dict[str, Changes]:
    clustered, by_topics = with_vectors(pools), Hits.with_topics_alone
    return {
        PLAIN: changes(pools, partial(page, solvers.select, Hits.arguments)),
        WITH_QUERY: changes(pools, partial(page, solvers.select, Hits.with_query)),
        "topics alone, select": changes(clustered, partial(page, solvers.select, by_topics)),
        "topics alone, rank": changes(clustered, partial(page, solvers.rank, by_topics)),
    }


def cross_validated(pools: Views, examples: list[Example], gaps: list[float]) -> dict[str, Changes]:
    folds = [fit_defaults([e for e in examples if e.number % FOLDS != n]) for n in range(FOLDS)]
    page = partial(ours, lambda hits: folds[hits.number % FOLDS])
    tables = each_request(pools, partial(page, gaps))
    other_sizes = {key: resized(view, seed) for seed, (key, view) in enumerate(pools.items())}
    tables["the first, at other sizes"] = changes(
        other_sizes, partial(page, [], solvers.select, Hits.arguments)
    )
    for breadth in (0, 1):
        select = partial(solvers.select, breadth=breadth)
        tables[f"the first, with `breadth: {breadth}`"] = changes(
            pools, partial(page, [], select, Hits.arguments)
        )
    return tables


def each_set_left_out(pools: Views, examples: list[Example]) -> dict[str, Changes]:
    tables: dict[str, Changes] = {}
    for name in BROAD + NARROW:
        defaults = fit_defaults([example for example in examples if example.name != name])
        own = {key: view for key, view in pools.items() if key[0] == name}
        for request, table in each_request(own, partial(ours, lambda _, d=defaults: d, [])).items():
            tables.setdefault(request, {}).update(table)
    return tables


def by_pyversity(strategy: str, diversity: float, hits: Hits) -> np.ndarray:
    """It needs vectors and scores, so it gets TF-IDF for text and even steps for an order."""
    vectors = as_scipy(tfidf(hits.texts)).toarray() if hits.embeddings is None else hits.embeddings
    scores = np.linspace(1, 0, len(vectors)) if hits.scores is None else hits.scores
    return pyversity.diversify(vectors, scores, hits.k, strategy, diversity).indices


def peers(pools: Views) -> dict[str, Changes]:
    """Each at its default, and at the setting with the best mean over all the sets."""
    tables = {}
    for strategy in ("dpp", "mmr"):
        tried = {at: changes(pools, partial(by_pyversity, strategy, at)) for at in PEER_SETTINGS}
        best = max(tried, key=lambda at: np.mean(list(by_set(tried[at]).values())))
        tables[f"pyversity's {strategy.upper()}, default"] = tried[0.5]
        tables[f"pyversity's {strategy.upper()}, best ({best})"] = tried[best]
    return tables


def plot(tables: dict[str, Changes]) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
    kinds = {
        "Narrow queries: questions, products": NARROW,
        "Broad queries: many meanings or viewpoints": BROAD,
    }
    for axes, (title, sets) in zip(panels, kinds.items(), strict=True):
        for row, (name, table) in enumerate(tables.items()):
            means = np.array([by_set(table)[each] for each in sets])
            colour = "C7" if "pyversity" in name else "C0"
            axes.plot(means, np.full(len(means), row), "o", color=colour, alpha=0.3, markersize=5)
            axes.plot(means.mean(), row, "|", color="black", markersize=16, markeredgewidth=2)
            axes.text(means.mean(), row - 0.3, f"{means.mean():+.1f}%", ha="center", size="small")
        axes.axvline(0, color="C3", linewidth=1, zorder=0)
        axes.set(
            title=title, yticks=range(len(tables)), yticklabels=[n.replace("`", "") for n in tables]
        )
        axes.set_ylim(len(tables) - 0.5, -0.8)
        axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("change in α-nDCG against the order sent, %; a dot for each set", size=10)
    figure.savefig(PLOT, dpi=100)


def main() -> None:
    pools = all_views(data_parser(__doc__).parse_args().data)
    solvers.warm_up()
    examples, gaps = examples_of(pools), []
    tables = cross_validated(pools, examples, gaps) | peers(pools)
    print(SUMMARY_HEAD, *(summary(name, table) for name, table in tables.items()), sep="\n")
    print(f"\n{len(gaps)} default answers: median gap {np.median(gaps):.2%}, worst {max(gaps):.2%}")
    plot({n: t for n, t in tables.items() if n in (PLAIN, WITH_QUERY) or "pyversity" in n})
    left_out = each_set_left_out(pools, examples)
    print("\nWith each set left out of the fit:\n", SUMMARY_HEAD, sep="\n", flush=True)
    print(*(summary(name, table) for name, table in left_out.items()), sep="\n")
    print(f"\n| set | {' | '.join(left_out)} |\n|{' --- |' * (len(left_out) + 1)}")
    for name in BROAD + NARROW:
        print(f"| {name} |", *(f"{by_set(table)[name]:+.1f}% |" for table in left_out.values()))


if __name__ == "__main__":
    main()
