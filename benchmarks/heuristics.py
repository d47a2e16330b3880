"""The sequential heuristics beside pyversity, in process: the picks alone, and with the proof."""

from functools import partial

import numpy as np
import pyversity
from threadpoolctl import threadpool_limits

import solvers
from benchmarks import bodies, datasets
from benchmarks.timing import cell, timed

# Items, dimensions, k, repeats.
SIZES = [(100, 384, 10, 440), (1000, 768, 20, 22), (10_000, 384, 20, 10)]
# pyversity's `cover` holds several n × n matrices.
MOST_FOR_COVER = 1000


def main() -> None:
    data = datasets.data_parser(__doc__).parse_args().data
    solvers.warm_up()
    print("Milliseconds: median (p99).\n")
    print("| size | algorithm | pyversity | `select_sequentially` | faster by | `select` |")
    print("| --- | --- | --- | --- | --- | --- |")
    for count, dimensions, k, repeats in SIZES:
        lists = [query.embeddings for query in datasets.ambient(data)]
        if (count, dimensions) != lists[0].shape:
            lists = [bodies.embeddings(data, count, dimensions)]
        inputs = [(vectors, np.linspace(1, 0, count)) for vectors in lists]
        for name in ("mmr", "dpp", "msd", "ssd", "cover"):
            if name == "cover" and count > MOST_FOR_COVER:
                continue
            theirs = partial(pyversity.diversify, k=k, strategy=name)
            ours = partial(solvers.select_sequentially, k=k, algorithm=name)
            proving = partial(solvers.select, k=k, algorithm=name, time_budget_ms=1000)
            peer, alone = timed([theirs, ours], inputs, repeats)
            (proven,) = timed([proving], inputs, repeats // 2)
            print(
                f"| {count:,} × {dimensions}, k {k} | `{name}` | {cell(peer)} | {cell(alone)} "
                f"| {peer[0] / alone[0]:.1f}× | {cell(proven)} |",
                flush=True,
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
