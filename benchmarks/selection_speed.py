"""`select` in process: beside pyversity, submodlib and apricot, and at ten times the size."""

import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pyversity
from apricot import FacilityLocationSelection
from submodlib import FacilityLocationFunction
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.bodies import embeddings, text_items
from benchmarks.datasets import ambient, data_parser
from benchmarks.timing import cell, timed
from tests.solvers.selection.reference import Reference


def beside_mmr(data: Path) -> None:
    inputs = [(query.embeddings, query.scores) for query in ambient(data)]
    peer, ours = timed([partial(pyversity.mmr, k=10), solvers.select], inputs, 2200)
    print(f"100 × 384: pyversity's MMR {cell(peer)}, select {cell(ours)}: {ours[0] / peer[0]:.1f}×")


def beside_facility_location(data: Path) -> None:
    """The peers are handed our similarity ready-made; our time includes computing it."""
    vectors, k = embeddings(data, 1000), 20
    reference = Reference({"embeddings": vectors, "scores": np.zeros(len(vectors))})
    matrix = np.ascontiguousarray(reference.similarity[: len(vectors)])

    def ours() -> list[int]:
        weights = {"representation": 1}
        return solvers.select(vectors, k=k, weights=weights, algorithm="greedy").indices.tolist()

    def submodlib() -> list[int]:
        function = FacilityLocationFunction(len(matrix), "dense", False, sijs=matrix)
        return [item for item, _ in function.maximize(k, "LazyGreedy", show_progress=False)]

    def apricot() -> list[int]:
        return FacilityLocationSelection(k, "precomputed").fit(matrix.T.copy()).ranking.tolist()

    calls = (ours, submodlib, apricot)
    values = [reference.terms(call())["representation"] for call in calls]
    times = timed(calls, [()], 5)
    for call, value, own in zip(calls, values, times, strict=True):
        ratio = own[0] / times[0][0]
        print(f"representation, {call.__name__}: {cell(own)}, {ratio:.1f}×, objective {value:.4f}")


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
