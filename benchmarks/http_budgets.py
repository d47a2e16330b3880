"""For every algorithm and budget, the p99 time from a body's last byte to its answer.

Each request asks for `epsilon` 0, so it uses all the time that it can. A cell gives the worst p99
over the inputs; with under 100 requests that is the slowest one. Bold is past the promise.
"""

from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from benchmarks import bodies
from benchmarks.datasets import data_parser
from benchmarks.http_client import Connection, Reply, request
from benchmarks.server import running_server


def inputs(data: Path) -> dict[str, dict[str, dict[str, Any]]]:
    small, large = bodies.embeddings(data, 100), bodies.embeddings(data, 1000)
    matrix = bodies.to_base64(pdist(large[:300]) * np.random.default_rng(0).random(300 * 299 // 2))
    return {
        "select": {
            "100 × 384": {"k": 10, "items": bodies.embedded_items(small, as_base64=True)},
            "1,000 × 384": {"k": 20, "items": bodies.embedded_items(large, as_base64=True)},
            "matrix": {"k": 30, "items": [{"id": i} for i in range(300)], "distances": matrix},
            "topics": {"k": 20, "items": bodies.topic_items(1000, 200)},
        },
        "rank": {
            "films": bodies.film_request(data),
            "1,000 items": {"k": 50, "items": bodies.topic_items(1000, 200)},
        },
    }


def sample(connection: Connection, message: bytes, seconds: float) -> list[Reply]:
    """Up to 200 answers; none if the algorithm does not take this kind of input."""
    replies: list[Reply] = []
    while len(replies) < 200 and sum(reply.total_ms for reply in replies) < seconds * 1000:
        reply = connection.send(message)
        if reply.status == 422:
            break
        if reply.status != 200:
            raise RuntimeError(reply.body)
        replies.append(reply)
    return replies


def summary(samples: dict[str, list[Reply]], budget: int) -> str:
    promise, worst, notes = budget + max(5, budget / 10), 0.0, []
    for name, replies in samples.items():
        p99 = np.percentile([r.after_body_ms for r in replies] or [0], 99, method="higher")
        worst = max(worst, p99)
        if p99 > promise:
            late = [reply for reply in replies if reply.after_body_ms > promise]
            warned = sum(b'"over_budget"' in reply.body for reply in late)
            notes.append(f"{name}: {len(late)} of {len(replies)} late, {warned} warned")
    return f"**{worst:.1f}** ({'; '.join(notes)})" if notes else f"{worst:.1f}"


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--budgets", type=int, nargs="+", default=[10, 50, 200, 1000, 5000])
    parser.add_argument("--algorithms", nargs="+", help="by default, all")
    parser.add_argument("--seconds", type=float, default=0.5, help="for each input in a cell")
    arguments = parser.parse_args()
    requests = inputs(arguments.data)
    print("| algorithm |", *(f"{budget} ms |" for budget in arguments.budgets))
    print("| --- " * (1 + len(arguments.budgets)) + "|")
    with running_server() as server, closing(Connection(server.port)) as connection:

        def cell(route: str, algorithm: str, budget: int) -> str:
            fields = {"algorithm": algorithm, "time_budget_ms": budget, "epsilon": 0}
            samples = {}
            for name, sent in requests[route].items():
                message = request(f"/v1/{route}", bodies.body(**sent, **fields))
                samples[name] = sample(connection, message, arguments.seconds)
            return summary(samples, budget)

        for route, names in connection.succeed(request("/v1/info")).json()["algorithms"].items():
            for algorithm in names:
                if algorithm in (arguments.algorithms or names):
                    cells = [f"{cell(route, algorithm, ms)} |" for ms in arguments.budgets]
                    print(f"| {route} `{algorithm}` |", *cells, flush=True)


if __name__ == "__main__":
    main()
