"""`select` in process: beside pyversity, submodlib and apricot, and at ten times the size."""

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pyversity
from apricot import FacilityLocationSelection
from solvers.selection.objective.panel import survey
from submodlib import FacilityLocationFunction
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.bodies import embeddings, text_items
from benchmarks.datasets import ambient, data_parser
from benchmarks.timing import cell, timed
from solvers.constraints.constraints import build_constraints
from solvers.distances.sources import Sources
from solvers.inputs.scores import scale_scores
from solvers.inputs.topics import index_topics
from solvers.pool import Pool
from solvers.selection.problem import build_problem
from solvers.selection.search.greedy import greedy_solution
from tests.solvers.selection.reference import similarity


def beside_mmr(data: Path) -> None:
    inputs = [(query.embeddings, query.scores) for query in ambient(data)]
    peer, ours = timed([partial(pyversity.mmr, k=10), solvers.select], inputs, 2200)
    print(f"100 × 384: pyversity's MMR {cell(peer)}, select {cell(ours)}: {ours[0] / peer[0]:.1f}×")


def beside_facility_location(data: Path) -> None:
    """Everyone maximises our objective: from the embeddings, and from a ready similarity."""
    vectors, k, weights = embeddings(data, 1000), 20, {"representation": 1.0}
    count = len(vectors)
    scores, topics = scale_scores(None, count, "rank", False), index_topics(None, count, None, None)
    pool = Pool(scores, topics, build_constraints(count, k, []), [])
    problem = build_problem(pool, Sources(None, vectors, None, "cosine"), weights, ())
    panel = survey(problem.distances, np.arange(count), k).members

    def by_numpy() -> np.ndarray:
        units = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        return similarity((1 - units @ units.T).astype(float), np.zeros(count, bool), panel)

    def submodlib(matrix: np.ndarray) -> list[int]:
        function = FacilityLocationFunction(count, "dense", True, len(matrix), matrix)
        return [item for item, _ in function.maximize(k, "LazyGreedy", show_progress=False)]

    def apricot(matrix: np.ndarray) -> list[int]:
        square = np.pad(matrix.T, ((0, 0), (0, count - len(matrix))))
        return FacilityLocationSelection(k, "precomputed").fit(square).ranking.tolist()

    ready = by_numpy()
    calls = {
        "select, from embeddings": lambda: (
            solvers.select(vectors, k=k, weights=weights, algorithm="greedy").indices
        ),
        "submodlib, from embeddings": lambda: submodlib(by_numpy()),
        "our greedy, similarity ready": lambda: greedy_solution(problem).picks,
        "submodlib, similarity ready": lambda: submodlib(ready),
        "apricot, similarity ready": lambda: apricot(ready),
    }
    for (name, call), times in zip(calls.items(), timed([*calls.values()], [()], 7), strict=True):
        print(f"{name}: {cell(times)}, objective {ready[:, call()].max(axis=1).sum():.3f}")


def growth(data: Path) -> None:
    for source in ("embeddings", "texts"):
        costs = []
        for count in (1000, 10_000):
            pool = embeddings(data, count)
            if source == "texts":
                pool = [item["text"] for item in text_items(data, count)]
            call = partial(solvers.select, **{source: pool})
            tracemalloc.start()
            gap = call().gap
            peak = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            times = timed([call], [()], 15)[0]
            costs.append((times[0], peak))
            print(f"{count:,} {source}: {cell(times)}, {peak:.0f} MiB, gap {gap:.2%}")
        time_growth, memory_growth = np.divide(costs[1], costs[0])
        print(f"  time grows {time_growth:.1f}×, memory {memory_growth:.1f}×")


if __name__ == "__main__":
    folder = data_parser(__doc__).parse_args().data
    solvers.warm_up()
    print("Milliseconds: median (p99).")
    with threadpool_limits(1):
        beside_mmr(folder)
        beside_facility_location(folder)
        growth(folder)
