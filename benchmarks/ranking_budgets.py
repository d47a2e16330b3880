"""Whether `rank` keeps its budget and stops when cancelled, for every algorithm and size."""

import gc
import threading
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.datasets import data_parser
from benchmarks.ranking_instances import film_requests, generated_request

ALGORITHMS = ("auto", "exact", "ptas")
# Each budget in milliseconds, and how many times it is tried for each request and algorithm.
TRIALS = {10: 34, 50: 10, 200: 2, 1000: 1}
LONG_TRIALS = {5000: 1}


def requests(data: Path) -> dict[str, dict]:
    return {
        "100 films, k 10": film_requests(data, mixed=True, offsets=[300])[0],
        "1,000 films, k 10": film_requests(data, mixed=True, offsets=[0], count=1000)[0],
        "1,000 × 200 topics, all": generated_request(1000, 200, None),
        "2,000 × 2,000 topics, 40 each, k 50": generated_request(2000, 2000, 50, degree=40),
        "10,000 × 1,000 topics, k 20": generated_request(10_000, 1000, 20),
        "10,000 × 1,000 topics, all": generated_request(10_000, 1000, None),
    }


def elapsed_ms(request: dict, algorithm: str, budget: float | solvers.Deadline) -> float:
    start = time.perf_counter()
    solvers.rank(**request, algorithm=algorithm, epsilon=0, time_budget_ms=budget)
    return (time.perf_counter() - start) * 1000


def overrun(request: dict, budget: float, trials: int, first_answer: float) -> str:
    if first_answer > budget:
        return "-"
    times = [elapsed_ms(request, name, budget) for name in ALGORITHMS for _ in range(trials)]
    return f"{np.percentile(times, 99) - budget:+.1f}"


def after_cancelling(request: dict, algorithm: str, wait_ms: float = 400) -> float:
    deadline = solvers.Deadline(60_000)
    timer = threading.Timer(wait_ms / 1000, deadline.cancel)
    timer.start()
    late = elapsed_ms(request, algorithm, deadline) - wait_ms
    timer.join()
    return late


if __name__ == "__main__":
    parser = data_parser(__doc__)
    parser.add_argument("--long", action="store_true", help="try the 5 s budget instead")
    arguments = parser.parse_args()
    trials = LONG_TRIALS if arguments.long else TRIALS
    solvers.warm_up()
    named = requests(arguments.data)
    gc.freeze()  # As the service does; a full collection of all that is loaded takes 100 ms.
    print("Milliseconds past the budget at p99; - where the first answer alone takes longer.\n")
    print(f"| request | first answer | {' | '.join(f'{ms} ms' for ms in trials)} | cancelled |")
    print("| --- " * (len(trials) + 3) + "|")
    with threadpool_limits(1):
        for name, request in named.items():
            first = float(np.median([elapsed_ms(request, "greedy", 0) for _ in range(5)]))
            cells = " | ".join(overrun(request, *trial, first) for trial in trials.items())
            cancelled = max(after_cancelling(request, algorithm) for algorithm in ALGORITHMS)
            print(f"| {name} | {first:.1f} | {cells} | {cancelled:+.1f} |", flush=True)
