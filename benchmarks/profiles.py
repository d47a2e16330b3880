"""What a profile gains on the collection that it was fitted to, by the number of judged queries.

Prints the cross-validated change in α-nDCG against the order sent, and draws docs/fit.png.
The shipped profiles have seen these sets, so they are first fitted again without the set in hand.
"""

from collections import defaultdict
from pathlib import Path
from unittest.mock import patch

import matplotlib.pyplot as plt
import numpy as np

import solvers
from app.evaluation.fitting import FOLDS
from benchmarks.datasets import data_parser
from benchmarks.fit_defaults import examples_of, fit_defaults
from benchmarks.labelled import (
    BROAD,
    NARROW,
    SUMMARY_HEAD,
    Changes,
    Hits,
    all_views,
    by_set,
    summary,
)
from solvers.fitting.fitter import fit_profile
from solvers.fitting.judged import judged_pool, model_of
from solvers.profiles.breadth import Defaults
from solvers.profiles.model import PoolModel

# Training queries. A set with fewer gives all that it has outside the fold.
SIZES = (5, 10, 20, 40, 120)
DEFAULT, RELEVANCE_ONLY = "the default", "a profile, from judgments without aspects"
PLOT = Path(__file__).parents[1] / "docs" / "fit.png"


def alpha_ndcg(hits: Hits, profile: solvers.Profile | None = None) -> float:
    result = solvers.select(**hits.with_query(), profile=profile, time_budget_ms=10_000)
    return hits.alpha_ndcg(result.indices)


def cross_validate(view: list[Hits], defaults: Defaults) -> dict[str | int, float]:
    """The change in percent, for the default and for each number of training queries."""
    models = [model_of(hits.with_query()) for hits in view]
    pools = [judged_pool(model, hits.aspects) for model, hits in zip(models, view, strict=True)]
    without_aspects = [
        judged_pool(model, [[hit] if aspects else [] for hit, aspects in enumerate(hits.aspects)])
        for model, hits in zip(models, view, strict=True)
    ]
    with patch.object(PoolModel, "defaults", defaults):
        totals = defaultdict(float, {DEFAULT: sum(map(alpha_ndcg, view))})
    generator = np.random.default_rng(0)
    for fold in range(FOLDS):
        others = generator.permutation([at for at in range(len(view)) if at % FOLDS != fold])
        profiles = {
            count: fit_profile([pools[at] for at in others[:count]], defaults=defaults)
            for count in {min(size, len(others)) for size in SIZES}
        }
        tried = {size: profiles[min(size, len(others))] for size in SIZES}
        training = [without_aspects[at] for at in others]
        tried[RELEVANCE_ONLY] = fit_profile(training, relevance_only=True, defaults=defaults)
        for name, profile in tried.items():
            totals[name] += sum(alpha_ndcg(hits, profile) for hits in view[fold::FOLDS])
    as_sent = sum(hits.as_sent for hits in view)
    return {name: 100 * (total / as_sent - 1) for name, total in totals.items()}


def plot(tables: dict[str | int, Changes]) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
    kinds = {"Narrow queries: questions, products": NARROW, "Broad queries: many meanings": BROAD}
    for axes, (title, sets) in zip(panels, kinds.items(), strict=True):
        curves = np.array([[by_set(tables[size])[name] for name in sets] for size in SIZES])
        default = np.mean([by_set(tables[DEFAULT])[name] for name in sets])
        axes.plot(SIZES, curves, color="C0", alpha=0.3, linewidth=1)[0].set_label(
            "a profile, one set"
        )
        axes.plot(SIZES, curves.mean(axis=1), "o-", color="C0", label="a profile, mean of the sets")
        axes.axhline(default, color="C1", linestyle="--", label="the default, mean of the sets")
        axes.axhline(0, color="black", linewidth=1, label="the order sent")
        axes.set(title=title, xscale="log", xlabel="judged queries fitted on, at most")
        axes.set_xticks(SIZES, labels=SIZES)
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("change in α-nDCG on held-out queries, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(PLOT, dpi=100)


def main() -> None:
    views = all_views(data_parser(__doc__).parse_args().data)
    examples = examples_of(views)
    tables: dict[str | int, Changes] = defaultdict(dict)
    # Each group of sets has one broad set, and two or three narrow ones.
    for first in range(len(BROAD)):
        sets = (BROAD + NARROW)[first :: len(BROAD)]
        defaults = fit_defaults([example for example in examples if example.name not in sets])
        for name in sets:
            for view in ("order",) if name == "movielens" else ("cosine", "bm25-text"):
                if (name, view) in views:
                    for row, change in cross_validate(views[name, view], defaults).items():
                        tables[row][name, view] = change

    names = {size: f"a profile, from {size} queries" for size in SIZES} | {SIZES[-1]: "a profile"}
    print(SUMMARY_HEAD, *(summary(names.get(row, row), tables[row]) for row in tables), sep="\n")
    print("\n| set | queries | the default | from 20 queries | from all |\n" + "| --- " * 5 + "|")
    for name in NARROW + BROAD:
        count = max(len(views[key]) for key in tables[DEFAULT] if key[0] == name)
        cells = (f"{by_set(tables[row])[name]:+.1f}%" for row in (DEFAULT, 20, SIZES[-1]))
        print(f"| {name} | {count} | {' | '.join(cells)} |")
    plot(tables)


if __name__ == "__main__":
    main()
