"""Rules for a page: what they cost and prove, beside MMR with skipping and CP-SAT."""

import tracemalloc
from collections import Counter
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
import pyversity
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.bodies import body, embedded_items, embeddings
from benchmarks.datasets import ambient, data_parser, odp
from benchmarks.http_client import request
from benchmarks.http_speed import latencies
from benchmarks.labelled import views
from benchmarks.rules_peer import mixed_request, solve_with_cp_sat
from benchmarks.server import running_server
from benchmarks.timing import timed

K, PER_SITE, PER_SUBTOPIC = 10, 1, 2
BUDGETS = (100, 200, 300)
_PLAIN_KEYS = ("id", "score", "embedding")


def web_pools(data: Path) -> list[dict]:
    """Real results with their own sites, subtopics and lengths."""
    return [
        {
            "embeddings": query.embeddings,
            "scores": query.scores,
            "fields": {
                "site": query.sites,
                "subtopic": query.subtopics,
                "words": [len(text.split()) for text in query.texts],
            },
        }
        for query in (*ambient(data), *odp(data))
    ]


def rules_for(budget: int) -> list[dict]:
    caps = [{"field": "site", "max": PER_SITE}, {"field": "subtopic", "max": PER_SUBTOPIC}]
    return [*caps, {"field": "words", "max_total": budget}]


def skipping(order: Iterable[int], fields: dict, budget: int) -> list[int]:
    """What callers do without rules: walk a ranking, and skip whatever breaks one."""
    page, sites, subtopics = [], Counter(), Counter()
    for item in order:
        site, own, words = (fields[name][item] for name in ("site", "subtopic", "words"))
        is_capped = sites[site] == PER_SITE or any(subtopics[s] == PER_SUBTOPIC for s in own)
        if len(page) < K and words <= budget and not is_capped:
            page.append(item)
            sites[site] += 1
            subtopics.update(set(own))
            budget -= words
    return page


def share_of(ours: solvers.Result, pool: dict, page: list[int]) -> float:
    """The value of `page` under our weights, as a share of our page's."""
    weights = {name: weight for name, weight in ours.weights.items() if name != "top_hit"}
    value = partial(solvers.select, **pool, weights=weights)
    own = ours.indices.tolist()
    return value(pinned=page, k=len(page)).value / value(pinned=own, k=len(own)).value


def proofs_and_times(data: Path) -> None:
    pools = web_pools(data)
    print("| words | items | median gap | worst gap | ms | × no rules | score order | MMR |")
    print("| --- | --- | --- | --- | --- | --- | --- | --- |")
    for budget in BUDGETS:
        ruled, rows = partial(solvers.select, rules=rules_for(budget)), []
        for pool in pools:
            calls = [partial(solvers.select, **pool), partial(ruled, **pool)]
            (plain, _), (slower, _) = timed(calls, [()], 5)
            ours, count = ruled(**pool), len(pool["scores"])
            by_mmr = pyversity.mmr(pool["embeddings"], pool["scores"], count).indices.tolist()
            pages = [skipping(order, pool["fields"], budget) for order in (range(count), by_mmr)]
            shares = [share_of(ours, pool, page) for page in pages]
            rows.append((len(ours.indices), ours.gap, plain, slower, *shares))
        size, gap, plain, slower, *_ = np.median(rows, axis=0)
        worst, (in_order, mmr) = np.max(rows, axis=0)[1], np.mean(rows, axis=0)[-2:]
        gaps, times = f"{gap:.2%} | {worst:.2%}", f"{slower:.1f} | {slower / plain:.1f}"
        print(f"| {budget} | {size:g} | {gaps} | {times} | {in_order:.1%} | {mmr:.1%} |")


def over_http(data: Path) -> None:
    """The same items with and without rules, in base64, which leaves the least else to do."""
    pools = []
    for pool in web_pools(data):
        items = embedded_items(pool["embeddings"], as_base64=True)
        for item, score, *values in zip(
            items, pool["scores"], *pool["fields"].values(), strict=True
        ):
            item |= {"score": float(score), **dict(zip(pool["fields"], values, strict=True))}
        pools.append(items)
    plain = [[{key: item[key] for key in _PLAIN_KEYS} for item in items] for items in pools]
    bodies = [[body(items=items) for items in plain]]
    bodies += [[body(items=items, rules=rules_for(words)) for items in pools] for words in BUDGETS]
    with running_server() as server:
        targets = [(server.port, [request("/v1/select", b) for b in each]) for each in bodies]
        without, *ruled = np.median(latencies(targets, 8), axis=1)
    for words, ms in zip(BUDGETS, ruled, strict=True):
        print(f"{words} words over HTTP: {ms:.1f} ms, {ms / without:.1f} times that without rules")


def shop_rules(data: Path) -> None:
    """Two caps, a minimum and a slot, in the default budget.

    The minimum is on the results of the third commonest subtopic, and the last result has the slot.
    """
    rows = []
    for pool in web_pools(data):
        subtopics = Counter(name for own in pool["fields"]["subtopic"] for name in own)
        minimum = {"field": "subtopic", "value": subtopics.most_common(3)[-1][0], "min": 2}
        slots = [{"id": len(pool["scores"]) - 1, "position": 3}]
        ruled = partial(solvers.select, **pool, rules=[*rules_for(0)[:2], minimum], slots=slots)
        calls = [partial(solvers.select, **pool), ruled, partial(ruled, explain=True)]
        rows.append((ruled().gap, *timed(calls, [()], 5)[:, 0]))
    gap, plain, slower, explained = np.median(rows, axis=0)
    print(
        f"{len(rows)} pools: median gap {gap:.2%}, worst {np.max(rows, axis=0)[0]:.2%}; "
        f"{slower:.1f} ms, {slower / plain:.1f} times that without rules, "
        f"and {explained / plain:.1f} times with explain"
    )


def beside_cp_sat(data: Path, instances: int = 60, seconds: float = 10) -> None:
    optima = {seed: solve_with_cp_sat(mixed_request(seed), seconds) for seed in range(instances)}
    optima = {seed: best for seed, best in optima.items() if best and best.is_proven}
    print(f"CP-SAT proved {len(optima)} optima of {instances}.")
    print(
        "| budget, epsilon | as full | optimal | mean value | worst | median gap | false bounds |"
    )
    print("| --- " * 7 + "|")
    for budget, epsilon in ((50, 0.01), (2000, 0)):
        rows = []
        for seed, best in optima.items():
            request = mixed_request(seed)
            ours = solvers.select(**request, time_budget_ms=budget, epsilon=epsilon)
            has_total = any("max_total" in rule for rule in request["rules"])
            is_full = has_total or len(ours.indices) == len(best.page)
            share, is_false = ours.value / best.value, ours.upper_bound < best.value - 1e-6
            rows.append((is_full, is_full and share > 1 - 1e-9, is_false, share, ours.gap))
        full, optimal, false = np.sum(rows, axis=0)[:3].astype(int)
        shares, gaps = np.array(rows)[:, 3:].T
        values = f"{shares.mean():.2%} | {shares.min():.2%} | {np.median(gaps):.2%}"
        print(f"| {budget} ms, {epsilon} | {full} | {optimal} | {values} | {false} |")


def aspects(data: Path) -> None:
    """`k` is the whole pool, so that only the words end a page."""
    print("| set, view | words | in order | in order, skipping | ours | in the pool |")
    print("| --- | --- | --- | --- | --- | --- |")
    for name in ("multihop", "perspectrum"):
        pools = dict(views(data, name))
        for view in ("cosine", "reranker"):
            for budget in (200, 400, 800):
                found = np.mean([_aspects_found(hits, budget) for hits in pools[view]], axis=0)
                print(f"| {name}, {view} | {budget} |", *(f"{mean:.2f} |" for mean in found))


def _aspects_found(hits, budget: int) -> list[int]:
    words = [len(text.split()) for text in hits.texts]
    in_order, skipped, left = np.flatnonzero(np.cumsum(words) <= budget), [], budget
    for item, length in enumerate(words):
        if length <= left:
            skipped.append(item)
            left -= length
    rule = {"rules": [{"field": "words", "max_total": budget}], "fields": {"words": words}}
    ours = solvers.select(
        **hits.arguments() | {"k": len(words)}, **rule, time_budget_ms=1000
    ).indices
    pages = in_order, skipped, ours, range(len(words))
    return [len({aspect for item in page for aspect in hits.aspects[item]}) for page in pages]


def growth(data: Path) -> None:
    costs = {"no rules": [], "every rule": []}
    for count in (1000, 10_000):
        generator, vectors = np.random.default_rng(0), embeddings(data, count)
        fields = {
            "site": generator.zipf(1.5, count).tolist(),
            "subtopic": generator.integers(20, size=count).tolist(),
            "author": generator.integers(8, size=count).tolist(),
            "words": generator.integers(5, 60, count).tolist(),
        }
        rules = [*rules_for(200), {"field": "author", "max": 1, "window": 3}]
        plain = partial(solvers.select, vectors)
        ruled = partial(plain, rules=rules, fields=fields, duplicate_distance=0.1)
        for name, call in zip(costs, (plain, ruled), strict=True):
            tracemalloc.start()
            call()
            peak = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            costs[name].append((ms := timed([call], [()], 9)[0, 0], peak))
            hurried, patient = call(), call(time_budget_ms=1000)
            print(
                f"{count:,} items, {name}: {ms:.1f} ms, {peak:.0f} MiB, gap {hurried.gap:.2%}; "
                f"{hurried.value / patient.value:.1%} of the value with a budget of 1 s, "
                f"whose gap is {patient.gap:.2%}"
            )
    for name, (small, large) in costs.items():
        print("{}: time grows {:.1f}×, memory {:.1f}×".format(name, *np.divide(large, small)))


def long_pages(data: Path) -> None:
    """The fields that compare each item of a page with the whole pool."""
    extras = {}, {"similar": 3}, {"duplicate_distance": 0.1}
    print("| items, k, shown | budget | neither | `similar` | `duplicate_distance` |")
    print("| --- " * 5 + "|")
    for count, k, shown in ((1000, 20, 0), (1000, 20, 100), (10_000, 100, 0), (10_000, 20, 300)):
        call = partial(solvers.select, embeddings(data, count), k=k, shown=range(shown), epsilon=0)
        for budget in (0, 300):
            calls = [partial(call, time_budget_ms=budget, **extra) for extra in extras]
            cells = (f"{ms:.0f} |" for ms, _ in timed(calls, [()], 9))
            print(f"| {count:,}, {k}, {shown} | {budget} |", *cells)


PARTS = {
    part.__name__: part
    for part in (
        proofs_and_times,
        over_http,
        shop_rules,
        beside_cp_sat,
        aspects,
        growth,
        long_pages,
    )
}

if __name__ == "__main__":
    parser = data_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    arguments = parser.parse_args()
    solvers.warm_up()
    with threadpool_limits(1):
        for part in arguments.only:
            PARTS[part](arguments.data)
