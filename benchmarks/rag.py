"""The RAG guide's token budget on Cranfield, and a profile on named scores beside their fusion."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

import solvers
from benchmarks.datasets import data_parser
from benchmarks.labelled import BROAD, NARROW, Hits, read_lines, views
from solvers.fitting.fitter import fit_profile
from solvers.fitting.judged import judged_pool, model_of

WORDS = 400
FOLDS = 4
UNHURRIED = {"time_budget_ms": 1000}


def words_of(hits: Hits) -> np.ndarray:
    return np.array([len(text.split()) for text in hits.texts])


def first_that_fit(hits: Hits, order: Sequence[int]) -> list[int]:
    context, room, words = [], WORDS, words_of(hits)
    for item in order:
        if words[item] <= room:
            context.append(item)
            room -= words[item]
    return context


def by_total(hits: Hits, request: dict) -> Sequence[int]:
    budget = {
        "rules": [{"field": "words", "max_total": WORDS}],
        "fields": {"words": words_of(hits)},
    }
    return solvers.select(**request | {"k": 20, "breadth": 0}, **budget, **UNHURRIED).indices


def by_page(hits: Hits) -> Sequence[int]:
    page = solvers.select(**hits.with_query() | {"k": 10, "breadth": 0}, **UNHURRIED).indices
    return first_that_fit(hits, sorted(page))


RECIPES: dict[str, Callable[[Hits], Sequence[int]]] = {
    "the order sent, taking what fits": lambda hits: first_that_fit(hits, range(20)),
    "`max_total`, without `query`": lambda hits: by_total(hits, hits.arguments()),
    "`max_total`, with `query`": lambda hits: by_total(hits, hits.with_query()),
    "a page of 10, taking what fits by score": by_page,
}


def print_budgets(data: Path) -> None:
    print(
        "| view | context | relevant passages | relevant second hits that fit, and were dropped |"
    )
    print("| --- " * 4 + "|")
    for view, pools in views(data, "cranfield"):
        for name, recipe in RECIPES.items() if view in ("cosine", "bm25-text", "reranker") else ():
            contexts = [(hits, recipe(hits)) for hits in pools]
            found = np.mean([sum(bool(h.aspects[item]) for item in c) for h, c in contexts])
            dropped = [
                1 not in c for h, c in contexts if h.aspects[1] and words_of(h)[:2].sum() <= WORDS
            ]
            print(f"| {view} | {name} | {found:.2f} | {sum(dropped)} of {len(dropped)} |")


def hybrid_pools(data: Path, name: str) -> list[tuple[Hits, dict]]:
    """The hits of `cosine` and `bm25` together, in the order of their fusion, with both scores."""
    folder, pools = data / "labelled" / name, []
    texts, vectors = read_lines(folder / "texts.jsonl.gz"), np.load(folder / "vectors.npy")
    for number, query in enumerate(read_lines(folder / "queries.jsonl.gz")):
        if "bm25" not in query["views"]:
            break
        lists = {view: query["views"][view] for view in ("cosine", "bm25")}
        scores = {view: dict(zip(s["pool"], s["scores"], strict=True)) for view, s in lists.items()}
        rows = np.array(list(scores["cosine"] | scores["bm25"]))
        named = {view: np.array([s.get(row, np.nan) for row in rows]) for view, s in scores.items()}
        fused = solvers.select(scores=named, k=len(rows), diversity=0).indices
        rows, named = rows[fused], {view: column[fused] for view, column in named.items()}
        aspects = [query["labels"].get(str(row), []) for row in rows]
        embeddings = vectors[rows].astype(np.float32)
        if any(aspects):
            hits = Hits(
                number,
                query["query"],
                query["k"],
                None,
                embeddings,
                [texts[r] for r in rows],
                aspects,
            )
            pools.append((hits, {"embeddings": embeddings, "named_scores": named, "k": hits.k}))
    return pools


def print_fusion(data: Path) -> None:
    """Each query is judged under a profile that was fitted on the other folds."""
    print(
        "\n| set | default page | fitted without the names | fitted with them |\n"
        + "| --- " * 4
        + "|"
    )
    table = []
    for name in BROAD + NARROW:
        if not (pools := hybrid_pools(data, name)):
            continue
        judged = [judged_pool(model_of(request), hits.aspects) for hits, request in pools]
        totals = np.zeros(3)
        for fold in range(FOLDS):
            training = [pool for number, pool in enumerate(judged) if number % FOLDS != fold]
            unnamed = [
                replace(pool, signs={key: v for key, v in pool.signs.items() if key[0] != "scores"})
                for pool in training
            ]
            for column, profile in enumerate((None, fit_profile(unnamed), fit_profile(training))):
                for hits, request in pools[fold::FOLDS]:
                    page = solvers.select(**request, profile=profile, **UNHURRIED).indices
                    totals[column] += hits.alpha_ndcg(page)
        table.append(100 * totals / sum(hits.as_sent for hits, _ in pools) - 100)
        print(f"| {name} | " + " | ".join(f"{change:+.1f}%" for change in table[-1]) + " |")
    print("| mean | " + " | ".join(f"{change:+.1f}%" for change in np.mean(table, axis=0)) + " |")


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    print_budgets(data)
    print_fusion(data)


if __name__ == "__main__":
    main()
