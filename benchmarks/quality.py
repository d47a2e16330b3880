"""Pages of 10, scored on people's subtopic labels, beside the input order, LangChain, pyversity."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np
import pyndeval
import pyversity
from langchain_core.vectorstores.utils import maximal_marginal_relevance
from scipy.stats import sem, t

import solvers
from benchmarks.datasets import Query, ambient, data_parser, odp

PAGE, SHUFFLES = 10, 5
SETTINGS = (0.3, 0.5, 0.7, 0.9)
MEASURES = ("alpha-nDCG@10", "strec@10")

Method = Callable[[Query], Iterable[int]]


def measure(orders: Sequence[Sequence[Query]], method: Method) -> np.ndarray:
    """For each query, α-nDCG and subtopic recall, averaged over the orders that it is sent in."""
    return np.mean([[_measure(query, method) for query in queries] for queries in orders], axis=0)


def _measure(query: Query, method: Method) -> list[float]:
    labels = [
        ("query", subtopic, document, 1)
        for document, subtopics in zip(query.ids, query.subtopics, strict=True)
        for subtopic in subtopics
    ]
    run = [("query", query.ids[item], -float(place)) for place, item in enumerate(method(query))]
    scores = pyndeval.ndeval(labels, run, measures=MEASURES)["query"]
    return [scores[name] for name in MEASURES]


def ours(query: Query, source: str = "embeddings", **fields: object) -> np.ndarray:
    return solvers.select(scores=query.scores, **{source: getattr(query, source)}, **fields).indices


def by_pyversity(query: Query, strategy: str, diversity: float) -> np.ndarray:
    return pyversity.diversify(query.embeddings, query.scores, PAGE, strategy, diversity).indices


def by_langchain(query: Query, diversity: float) -> list[int]:
    """LangChain takes relevance from a query vector. The sets have none: this is a centroid."""
    centroid = query.scores @ query.embeddings
    return maximal_marginal_relevance(centroid, query.embeddings.tolist(), 1 - diversity, PAGE)


def methods() -> dict[str, Method]:
    table: dict[str, Method] = {"input order": lambda query: range(PAGE)}
    for diversity in SETTINGS:
        table[f"LangChain mmr {diversity}"] = partial(by_langchain, diversity=diversity)
        for strategy in ("mmr", "msd", "dpp", "ssd", "cover"):
            method = partial(by_pyversity, strategy=strategy, diversity=diversity)
            table[f"pyversity {strategy} {diversity}"] = method
    return table | {
        "select": ours,
        "select, text only": partial(ours, source="texts"),
        **{f"select {level}": partial(ours, diversity=level) for level in (0.1, 0.3, 0.7, 0.9)},
    }


def interval(values: np.ndarray) -> str:
    """The mean over queries and its 95% confidence interval."""
    return f"{values.mean():.3f} ± {t.ppf(0.975, len(values) - 1) * sem(values):.3f}"


def report(name: str, orders: Sequence[Sequence[Query]]) -> None:
    scores = {label: measure(orders, method) for label, method in methods().items()}
    print(f"\n| {name} | α-nDCG@10 | subtopic recall@10 |\n| --- | --- | --- |")
    for label, values in scores.items():
        print(f"| {label} | {interval(values[:, 0])} | {interval(values[:, 1])} |")
    peers = [label for label in scores if label.startswith("pyversity")]
    best = max(peers, key=lambda label: scores[label][:, 0].mean())
    for label, baseline in (("select", best), ("select, text only", "input order")):
        own, other = scores[label][:, 0], scores[baseline][:, 0]
        share = own.mean() / other.mean() - 1
        print(f"{label} against {baseline}: {share:+.1%}, paired {interval(own - other)}")
    kept = np.mean([0 in ours(query) for queries in orders for query in queries])
    print(f"select keeps the top hit on {kept:.0%} of pages")


if __name__ == "__main__":
    data = data_parser(__doc__).parse_args().data
    solvers.warm_up()
    report("AMBIENT", [ambient(data)])
    report("ODP-TR30", [odp(data, seed) for seed in range(SHUFFLES)])
