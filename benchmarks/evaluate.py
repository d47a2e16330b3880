"""The time and memory of `diversifier evaluate` and `diversifier fit`, as the file grows."""

import json
import subprocess
import tempfile
import time
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path

import psutil

from benchmarks.datasets import Query, ambient, data_parser
from benchmarks.server import DIVERSIFIER


def write_files(folder: Path, queries: list[Query], count: int) -> None:
    """`count` queries of 100 × 384, with texts and vectors as JSON numbers, and judgments."""
    bodies = [
        json.dumps(
            [
                {
                    "id": id_,
                    "score": q.scores[at],
                    "text": q.texts[at],
                    "embedding": q.embeddings[at].tolist(),
                }
                for at, id_ in enumerate(q.ids)
            ]
        )
        for q in queries
    ]
    with (folder / "queries").open("w") as lines, (folder / "qrels").open("w") as qrels:
        for number, (query, items) in enumerate(
            islice(cycle(zip(queries, bodies, strict=True)), count)
        ):
            text = json.dumps(query.text)
            lines.write(f'{{"query_id": {number}, "query": {text}, "items": {items}}}\n')
            for id_, subtopics in zip(query.ids, query.subtopics, strict=True):
                qrels.writelines(f"{number} {subtopic} {id_} 1\n" for subtopic in subtopics)


def measure(folder: Path, name: str) -> tuple[float, int]:
    """Seconds, and the peak resident bytes of the largest process."""
    command = [DIVERSIFIER, name, "queries", "--qrels", "qrels", "--report", "report.html"]
    command += ["--out", "profile.json"] if name == "fit" else []
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, *(p.memory_info().rss for p in [process, *process.children()]), 0)
        time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{name} failed.")
    return time.perf_counter() - started, peak


def main() -> None:
    parser = data_parser(__doc__)
    parser.add_argument("--queries", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--commands", nargs="+", default=["evaluate", "fit"])
    arguments = parser.parse_args()
    for count in arguments.queries:
        with tempfile.TemporaryDirectory() as name:
            write_files(folder := Path(name), ambient(arguments.data), count)
            print(f"{count:,} queries, {(folder / 'queries').stat().st_size / 1e6:,.0f} MB")
            for command in arguments.commands:
                seconds, peak = measure(folder, command)
                print(f"  {command}: {seconds:.0f} s, {peak / 1e6:.0f} MB held", flush=True)


if __name__ == "__main__":
    main()
