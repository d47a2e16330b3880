"""A default `select` in the library, with its proof, beside pyversity's default, which is DPP."""

from functools import partial
from pathlib import Path

import numpy as np
import pyversity
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.datasets import data_parser
from benchmarks.timing import timed

# Items, dimensions and k.
SIZES = ((20, 384, 5), (100, 384, 10), (200, 1536, 10), (1000, 768, 20), (10_000, 384, 20))
SETS = ("quasi", "multihop", "semeval13", "movielens")


def pools(data: Path, count: int, width: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """The nearest neighbours of a few texts of each set. A longer vector is a real one, tiled."""
    sets = [np.load(data / "labelled" / name / "vectors.npy").astype(np.float32) for name in SETS]
    vectors, found = np.concatenate(sets), []
    for query in (own[row] for own in sets for row in (5, 300, 600)):
        scores = vectors @ query
        best = np.argsort(-scores)[1 : count + 1]
        found.append((np.tile(vectors[best], width // 384), scores[best].astype(np.float64)))
    return found


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    solvers.warm_up()
    print("| request | pyversity, ms | ours, ms | times as long |\n| --- | --- | --- | --- |")
    for count, width, k in SIZES:
        calls = [partial(pyversity.diversify, k=k), partial(solvers.select, k=k)]
        with threadpool_limits(1):
            (peer, _), (ours, _) = timed(calls, pools(data, count, width), 24 + 24_000 // count)
        print(f"| {count:,} × {width:,}, k {k} | {peer:.2f} | {ours:.2f} | {ours / peer:.1f} |")


if __name__ == "__main__":
    main()
