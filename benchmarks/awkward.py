"""Requests that are within the limits but hard: how far past its budget each runs, and its memory.

The promise is 0.25 s at up to 1,000 items, 2 s at any size, and 1.5 GB.
"""

import argparse
import base64
import json
import multiprocessing
import resource
import threading
import time
from collections.abc import Callable

import httpx
import numpy as np

import solvers
from benchmarks.bodies import to_base64
from benchmarks.server import running_server

_ITEM_KEYS = {"scores": "score", "texts": "text", "topics": "topics", "groups": "group"}
_CANCEL_AFTER = 0.05


def _random() -> np.random.Generator:
    return np.random.default_rng(0)


def _vectors(count: int, width: int) -> np.ndarray:
    return _random().standard_normal((count, width), np.float32)


def _lists(count: int, each: int, of: int, seed: int = 0) -> list[list[str]]:
    names, generator = [f"t{number}" for number in range(of)], np.random.default_rng(seed)
    return [[names[at] for at in generator.choice(of, each, False)] for _ in range(count)]


def _values(count: int, **sizes: int) -> dict[str, list[int]]:
    generator = _random()
    return {field: generator.integers(size, size=count).tolist() for field, size in sizes.items()}


def _windows(field: str, **keys: object) -> list[dict]:
    return [{"field": field, "max": 1 + at // 4, "window": 2 + at, **keys} for at in range(16)]


def soft_windows(count: int, each: int, of: int, k: int, soft: bool = True) -> dict:
    return {"topics": _lists(count, each, of), "k": k, "rules": _windows("topics", soft=soft)}


def group_minimums(count: int, groups: int, brands: int) -> dict:
    return {
        "embeddings": _vectors(count, 8),
        "groups": [f"g{item % groups}" for item in range(count)],
        "group_limits": {f"g{group}": (1, None) for group in range(groups)},
        "fields": _values(count, brand=brands),
        "rules": [{"field": "brand", "max": 1}],
        "shown": [0],
        "k": groups,
    }


def sixteen_fields(count: int, each: int, of: int, k: int) -> dict:
    fields = {f"f{number}": _lists(count, each, of, number) for number in range(16)}
    rules = [{"field": field, "max": 1, "window": 3} for field in fields]
    return {"embeddings": _vectors(count, 8), "fields": fields, "rules": rules, "k": k}


def every_rule(count: int, k: int) -> dict:
    fields = _values(count, author=6, brand=k // 2, origin=5, eco=4, tokens=200)
    rules = [
        {"field": "author", "max": 1, "window": 5},
        {"field": "brand", "max": 1, "soft": True},
        {"field": "origin", "value": 0, "min": k // 3},
        {"field": "eco", "value": 0, "min": k // 3},
        {"field": "tokens", "max_total": 60 * k},
    ]
    slots = [{"id": count - 1 - at, "position": 6 * at + 3} for at in range(min(k // 10, 100))]
    for slot in slots:
        fields["brand"][slot["id"]], fields["tokens"][slot["id"]] = None, 1
    extras = {"slots": slots, "explain": True, "similar": 100, "duplicate_distance": 0.5}
    return {"embeddings": _vectors(count, 64), "fields": fields, "rules": rules, "k": k, **extras}


def tight_feed(count: int, k: int) -> dict:
    windows = {"author": 8, "category": 5, "format": 3}
    rules = [{"field": field, "max": 1, "window": window} for field, window in windows.items()]
    return {
        "embeddings": _vectors(count, 8),
        "fields": _values(count, **windows),
        "rules": rules,
        "k": k,
        "explain": True,
    }


def three_caps(count: int, values: int) -> dict:
    fields = _values(count, brand=values, seller=values, colour=values)
    rules = [{"field": field, "max": 1} for field in fields]
    return {"embeddings": _vectors(count, 8), "fields": fields, "rules": rules, "k": values}


def sixteen_totals(count: int, k: int) -> dict:
    fields = _values(count, **{f"f{number}": 100 for number in range(16)})
    rules = [{"field": field, "max_total": 25 * k} for field in fields]
    return {"embeddings": _vectors(count, 8), "fields": fields, "rules": rules, "k": k}


def wide(count: int, width: int, k: int, **keys: object) -> dict:
    return {"embeddings": _vectors(count, width), "k": k, **keys}


def bits(count: int, width: int, k: int) -> dict:
    return {"embeddings": 1.0 * (_vectors(count, width) > 0), "metric": "manhattan", "k": k}


def chinese(count: int, length: int, k: int = 10, **keys: object) -> dict:
    codes = _random().integers(0x4E00, 0x9FA5, (count, length), np.uint32)
    return {"texts": [row.tobytes().decode("utf-32-le") for row in codes], "k": k, **keys}


def ranking(count: int, each: int, of: int, required: int = 1, **keys: object) -> dict:
    needs = {f"t{topic}": required for topic in range(of)}
    return {"route": "rank", "topics": _lists(count, each, of), "topic_required": needs, **keys}


def ranking_with_minimums(count: int, groups: int) -> dict:
    limits = {f"g{group}": (5, 8) for group in range(groups)}
    names = [f"g{item % groups}" for item in range(count)]
    return ranking(count, 5, 2000, groups=names, group_limits=limits)


_DISPERSION = {"weights": {"relevance": 1, "dispersion": 1}}
REQUESTS: dict[str, Callable[[], dict]] = {
    "16 soft windows on 50 topics": lambda: soft_windows(500, 50, 300, 100),
    "16 soft windows, k 1,000": lambda: soft_windows(1000, 30, 300, 1000),
    "16 soft windows, 10,000 items": lambda: soft_windows(10_000, 3, 30, 1000),
    "16 windows on 190 topics": lambda: soft_windows(10_000, 190, 10_000, 1000, soft=False),
    "16 fields of 31 values": lambda: sixteen_fields(1000, 31, 2000, 500),
    "16 fields of 3,100 distinct values": lambda: sixteen_fields(1000, 31, 3100, 500),
    "1,000 group minimums and a cap": lambda: group_minimums(10_000, 1000, 1000),
    "500 group minimums and a cap": lambda: group_minimums(1000, 500, 500),
    "every rule, 1,000 items": lambda: every_rule(1000, 300),
    "every rule, 10,000 items": lambda: every_rule(10_000, 1000),
    "tight feed, 1,000 items": lambda: tight_feed(1000, 900),
    "tight feed, 10,000 items": lambda: tight_feed(10_000, 1000),
    "three caps, 1,000 items": lambda: three_caps(1000, 300),
    "three caps, 10,000 items": lambda: three_caps(10_000, 1000),
    "16 totals, 1,000 items": lambda: sixteen_totals(1000, 1000),
    "16 totals, 10,000 items": lambda: sixteen_totals(10_000, 1000),
    "wide vectors, k 500": lambda: wide(1000, 4096, 500),
    "wide vectors, k 1,000": lambda: wide(10_000, 2400, 1000),
    "dispersion, k 500": lambda: wide(1000, 4096, 500, **_DISPERSION),
    "dispersion, k 1,000": lambda: wide(10_000, 2400, 1000, **_DISPERSION),
    "greedy dispersion, k 1,000": lambda: wide(
        10_000, 768, 1000, algorithm="greedy", **_DISPERSION
    ),
    "duplicate_distance, k 500": lambda: wide(1000, 4096, 500, duplicate_distance=0.9),
    "duplicate_distance, k 1,000": lambda: wide(10_000, 2400, 1000, duplicate_distance=0.9),
    "9,000 shown": lambda: wide(10_000, 768, 1000, shown=[*range(9000)]),
    "9,000 shown, compared": lambda: wide(
        10_000, 768, 100, shown=[*range(9000)], duplicate_distance=0.1, similar=5, explain=True
    ),
    "800 shown, compared": lambda: wide(
        1000, 4096, 50, shown=[*range(800)], duplicate_distance=0.1, similar=5, explain=True
    ),
    "1,000 pins": lambda: wide(10_000, 2400, 1000, pinned=[*range(1000)], **_DISPERSION),
    "dpp, k 1,000": lambda: wide(10_000, 2400, 1000, algorithm="dpp"),
    "submodular, k 1,000": lambda: wide(10_000, 768, 1000, algorithm="submodular"),
    "qptas, k 1,000": lambda: wide(10_000, 768, 1000, algorithm="qptas"),
    "bits under manhattan, k 500": lambda: bits(1000, 4096, 500),
    "bits under manhattan, k 1,000": lambda: bits(10_000, 3200, 1000),
    "floats under manhattan, k 500": lambda: wide(1000, 4096, 500, metric="manhattan"),
    "floats under manhattan, k 1,000": lambda: wide(10_000, 2400, 1000, metric="manhattan"),
    "manhattan dispersion, k 250": lambda: wide(1000, 4096, 250, metric="manhattan", **_DISPERSION),
    "manhattan dispersion, k 900": lambda: wide(1000, 4096, 900, metric="manhattan", **_DISPERSION),
    "Chinese texts, 1,000 items": lambda: chinese(1000, 31_000, 500),
    "Chinese texts, 10,000 items": lambda: chinese(10_000, 3100),
    "four million U+FDFA": lambda: {"texts": ["\ufdfa" * 2_000_000] * 2},
    "190 topics each, k 1,000": lambda: {"topics": _lists(10_000, 190, 10_000), "k": 1000},
    "1,900 topics each, k 500": lambda: {"topics": _lists(1000, 1900, 10_000), "k": 500},
    "rank, 190 topics each": lambda: ranking(10_000, 190, 10_000),
    "rank, 190 topics each, 50 required": lambda: ranking(10_000, 190, 10_000, 50),
    "rank, 1,900 topics each": lambda: ranking(1000, 1900, 10_000, 7),
    "rank, 190 of 200 topics": lambda: ranking(10_000, 190, 200, 5000),
    "rank, exact": lambda: ranking(10_000, 20, 1000, 3, algorithm="exact"),
    "rank, ptas": lambda: ranking(10_000, 20, 1000, 3, algorithm="ptas"),
    "rank, 1,000 group limits": lambda: ranking_with_minimums(10_000, 1000),
}


def _count(request: dict) -> int:
    return len(next(request[key] for key in ("embeddings", "texts", "topics") if key in request))


def in_process(name: str, budget_ms: float, cancels: bool) -> str:
    """With `cancels`, the time is counted from a cancellation of a long budget."""
    request = REQUESTS[name]()
    solve = getattr(solvers, request.pop("route", "select"))
    deadline = solvers.Deadline(60_000 if cancels else budget_ms)
    if cancels:
        threading.Timer(_CANCEL_AFTER, deadline.cancel).start()
    started, cpu_started = time.perf_counter(), time.process_time()
    try:
        result = solve(**request, time_budget_ms=deadline)
        codes = ", ".join(dict.fromkeys(notice.code for notice in result.notices))
        answer = f"{len(result.indices):,} items, gap {result.gap:.0%}; {codes}".strip("; ")
    except solvers.InputError as error:
        answer = f"refused: {error.argument}"
    allowed = _CANCEL_AFTER if cancels else budget_ms / 1000
    late, cpu = time.perf_counter() - started - allowed, time.process_time() - cpu_started
    mark = " (over)" * (late > (0.25 if _count(request) <= 1000 else 2))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{_count(request):,} | {late:.2f}{mark} | {cpu:.2f} | {peak:,.0f} | {answer}"


def as_body(request: dict) -> bytes:
    items: list[dict] = [{"id": item} for item in range(_count(request))]
    columns = {key: request.pop(name) for name, key in _ITEM_KEYS.items() if name in request}
    if "embeddings" in request:
        vectors = request.pop("embeddings")
        columns["embedding"] = map(to_base64, vectors)
        if np.isin(vectors[0], (0, 1)).all():
            packed = np.packbits(vectors > 0, axis=1)
            columns["embedding"] = (base64.b64encode(row.tobytes()).decode() for row in packed)
            request["embedding_type"] = "bits"
    for key, values in (columns | request.pop("fields", {})).items():
        for item, value in zip(items, values, strict=True):
            item[key] = value
    limits, needs = request.pop("group_limits", {}), request.pop("topic_required", {})
    request["group_limits"] = {
        name: {"min": low, "max": high} for name, (low, high) in limits.items()
    }
    request["topics"] = {name: {"required": need} for name, need in needs.items()}
    return json.dumps(request | {"items": items}, ensure_ascii=False).encode()


def over_http(names: list[str], budget_ms: float) -> None:
    """The time includes sending and parsing the body, which the promise does not."""
    print("| request | MB | status | seconds | answer |\n" + "| --- " * 5 + "|")
    with running_server() as server, httpx.Client(base_url=server.url, trust_env=False) as client:
        for name in names:
            request = REQUESTS[name]() | {"time_budget_ms": budget_ms}
            path, body = f"/v1/{request.pop('route', 'select')}", as_body(request)
            response = client.post(path, content=body, timeout=120)
            answer = response.json()
            said = f"{len(answer['ids']):,} items" if response.is_success else answer["detail"][:90]
            status = f"{response.status_code} | {response.elapsed.total_seconds():.2f}"
            print(f"| {name} | {len(body) / 1e6:.1f} | {status} | {said} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default=[""], nargs="+", help="parts of the requests' names")
    parser.add_argument("--budget-ms", type=float, default=50)
    parser.add_argument("--cancel", action="store_true", help="cancel a budget of 60 s")
    parser.add_argument("--http", action="store_true")
    arguments = parser.parse_args()
    names = [name for name in REQUESTS if any(part in name for part in arguments.only)]
    if arguments.http:
        over_http(names, arguments.budget_ms)
        return
    solvers.warm_up()
    print("| request | items | seconds late | CPU seconds | MiB | answer |\n" + "| --- " * 6 + "|")
    # A process for each, so that the peak of memory is its own.
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for name in names:
            row = pool.apply(in_process, (name, arguments.budget_ms, arguments.cancel))
            print(f"| {name} | {row} |", flush=True)


if __name__ == "__main__":
    main()
