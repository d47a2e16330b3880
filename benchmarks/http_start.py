"""The time to ready, on a first compile and after it, and what a first request costs."""

import tempfile
import time
from contextlib import closing

from benchmarks.bodies import body, embedded_items, embeddings
from benchmarks.datasets import data_parser
from benchmarks.http_client import Connection, request
from benchmarks.server import running_server


def main() -> None:
    vectors = embeddings(data_parser(__doc__).parse_args().data, 100)
    message = request("/v1/select", body(items=embedded_items(vectors, as_base64=True)))
    print("| kernels | alive, s | ready, s | first request, ms | tenth, ms |")
    print("| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as cache:
        for state in ("to compile", "cached", "cached"):
            started = time.perf_counter()
            with running_server(wait=False, environment={"NUMBA_CACHE_DIR": cache}) as server:
                with closing(Connection(server.port)) as probe:
                    probe.succeed(request("/healthz"))
                alive = time.perf_counter() - started
                server.wait_for_log("ready")
                with closing(Connection(server.port)) as connection:
                    connection.succeed(request("/readyz"))
                    ready = time.perf_counter() - started
                    first, *_, tenth = (connection.succeed(message).total_ms for _ in range(10))
            print(
                f"| {state} | {alive:.1f} | {ready:.1f} | {first:.1f} | {tenth:.1f} |", flush=True
            )


if __name__ == "__main__":
    main()
