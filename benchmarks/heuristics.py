"""The sequential heuristics beside pyversity, in process: the picks alone, and with the proof."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pyversity
from threadpoolctl import threadpool_limits

import solvers
from benchmarks import datasets

# Items, dimensions, k, repeats.
SIZES = [(100, 384, 10, 440), (1000, 768, 20, 22), (10_000, 384, 20, 7)]
# pyversity's `cover` holds several n × n matrices.
MOST_FOR_COVER = 1000


def pools(queries: list[datasets.Query], count: int, dimensions: int) -> list[np.ndarray]:
    """AMBIENT's own lists at its size; otherwise rows joined from its embeddings, with noise."""
    if (count, dimensions) == queries[0].embeddings.shape:
        return [query.embeddings for query in queries]
    generator = np.random.default_rng(0)
    real = np.concatenate([query.embeddings for query in queries])
    joined = real[generator.integers(len(real), size=(count, dimensions // real.shape[1]))]
    noise = generator.normal(scale=0.02, size=(count, dimensions))
    return [(joined.reshape(count, dimensions) + noise).astype(np.float32)]


def timed(call: Callable[..., object], lists: list[np.ndarray], repeats: int) -> np.ndarray:
    """The median and the 99th percentile, in milliseconds."""
    scores, seconds = np.linspace(1, 0, len(lists[0])), []
    for repeat in range(-1, repeats):
        start = time.perf_counter()
        call(lists[repeat % len(lists)], scores)
        seconds.append(time.perf_counter() - start)
    return np.percentile(seconds[1:], [50, 99]) * 1000


def main() -> None:
    queries = datasets.ambient(datasets.data_parser(__doc__).parse_args().data)
    solvers.warm_up()
    print("Milliseconds: median (p99).\n")
    print("| size | algorithm | pyversity | `select_sequentially` | faster by | `select` |")
    print("| --- | --- | --- | --- | --- | --- |")
    for count, dimensions, k, repeats in SIZES:
        lists = pools(queries, count, dimensions)
        for name in ("mmr", "dpp", "msd", "ssd", "cover"):
            if name == "cover" and count > MOST_FOR_COVER:
                continue
            calls = (
                partial(pyversity.diversify, k=k, strategy=name),
                partial(solvers.select_sequentially, k=k, algorithm=name),
                partial(solvers.select, k=k, algorithm=name, time_budget_ms=1000),
            )
            times = [timed(call, lists, repeats) for call in calls]
            peer, alone, proven = (f"{median:.3g} ({p99:.3g})" for median, p99 in times)
            size, ratio = f"{count:,} × {dimensions}, k {k}", times[0][0] / times[1][0]
            print(f"| {size} | `{name}` | {peer} | {alone} | {ratio:.1f}× | {proven} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
