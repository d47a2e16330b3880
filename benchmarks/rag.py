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


def page_of(hits: Hits, **more: object) -> Sequence[int]:
    return solvers.select(
        **hits.with_query() | {"k": 20, "breadth": 0}, **more, **UNHURRIED
    ).indices


def by_total(hits: Hits) -> Sequence[int]:
    rules = [{"field": "words", "max_total": WORDS}]
    return page_of(hits, rules=rules, fields={"words": words_of(hits)})


RECIPES: dict[str, Callable[[Hits], Sequence[int]]] = {
    "the order sent": lambda hits: first_that_fit(hits, range(20)),
    "the page's order": lambda hits: first_that_fit(hits, page_of(hits)),
    "the best 10 of the page, by score": lambda hits: first_that_fit(
        hits, sorted(page_of(hits)[:10])
    ),
    "`max_total`": by_total,
}


def print_budgets(data: Path) -> None:
    """A second hit is traded if it is left out although the page, too, has it second."""
    judged = ("cosine", "bm25-text", "reranker")
    pools = [hits for view, each in views(data, "cranfield") if view in judged for hits in each]
    seconds = [hits for hits in pools if hits.aspects[1] and words_of(hits)[:2].sum() <= WORDS]
    print(f"| filled by | relevant passages | of {len(seconds)}, left out | traded |")
    print("| --- " * 4 + "|")
    for name, recipe in RECIPES.items():
        found = np.mean([sum(bool(hits.aspects[item]) for item in recipe(hits)) for hits in pools])
        left_out = [hits for hits in seconds if 1 not in recipe(hits)]
        traded = sum(page_of(hits)[1] == 1 for hits in left_out)
        print(f"| {name} | {found:.2f} | {len(left_out)} | {traded} |")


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
