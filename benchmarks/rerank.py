"""Subtopic recall in the first ten of /v2/rerank, with no scorer."""

from collections.abc import Callable, Sequence

import httpx
import numpy as np
from scipy import stats

from benchmarks.datasets import Query, ambient, data_parser, odp
from benchmarks.server import running_server

PAGE = 10
SHUFFLES = 5


def recall(query: Query, order: Sequence[int]) -> float:
    covered = {subtopic for index in order[:PAGE] for subtopic in query.subtopics[index]}
    return len(covered) / len(set().union(*query.subtopics))


def precision(query: Query, order: Sequence[int]) -> float:
    return float(np.mean([bool(query.subtopics[index]) for index in order[:PAGE]]))


def reranked(client: httpx.Client, query: Query, /, **fields: object) -> list[int]:
    request = {"query": query.text, "documents": query.texts, **fields}
    answer = client.post("/v2/rerank", json=request).raise_for_status().json()
    return [result["index"] for result in answer["results"]]


def report(client: httpx.Client, shuffles: list[list[Query]]) -> None:
    methods: dict[str, Callable[[Query], Sequence[int]]] = {
        "the order sent": lambda query: range(PAGE),
        "rerank": lambda query: reranked(client, query),
        "rerank, no query": lambda query: reranked(client, query, query=None),
        "rerank, breadth 1": lambda query: reranked(client, query, breadth=1),
        "rerank, top_n 20": lambda query: reranked(client, query, top_n=20),
    }
    recalls, precisions = {}, {}
    for name, method in methods.items():
        pages = [[(query, method(query)) for query in queries] for queries in shuffles]
        recalls[name], precisions[name] = (
            np.mean([[measure(*page) for page in row] for row in pages], axis=0)
            for measure in (recall, precision)
        )
    print(f"{'':18}{'recall':>7}{'on sent':>9}{'precision':>11}   recall minus rerank's (95%)")
    for name, values in recalls.items():
        lift = values.mean() / recalls["the order sent"].mean() - 1
        change = values - recalls["rerank"]
        margin = stats.sem(change) * stats.t.ppf(0.975, len(change) - 1)
        print(
            f"{name:18}{values.mean():7.3f}{lift:+9.1%}{precisions[name].mean():11.3f}"
            f"   {change.mean():+.3f} ± {margin:.3f}"
        )


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    with running_server() as server, httpx.Client(base_url=server.url, trust_env=False) as client:
        print("AMBIENT")
        report(client, [ambient(data)])
        print(f"\nODP-TR30, the mean of {SHUFFLES} shuffles")
        report(client, [odp(data, seed) for seed in range(SHUFFLES)])


if __name__ == "__main__":
    main()
