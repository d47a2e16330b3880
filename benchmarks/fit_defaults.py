"""Fits the shipped narrow and broad profiles and the judge of breadth, and writes their files.

`benchmarks.quality` runs the same fit without some queries or sets, and judges it on those.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.datasets import data_parser
from benchmarks.labelled import BROAD, Hits, Views, all_views
from benchmarks.subquery_sets import fit_aspects, questions
from solvers import Profile
from solvers.fitting.fitter import FitSettings, refit
from solvers.fitting.judged import JudgedPool, judged_pool, model_of
from solvers.fitting.pages import alpha_dcg, greedy_page, ideal_dcg
from solvers.profiles.breadth import SHIPPED, SHIPPED_FOLDER, Defaults, breadth_clues

# The other signs help within a collection and are accidents across them, so they are left to `fit`.
NARROW_SIGNS = ("central", "agreement", "density", "query_words", "query_early", "query_cosine")
BROAD_SIGNS = ("central", "outlier", "company", "query_words", "query_cosine")
# Every fit starts from these, so that none has seen the queries that it is judged on.
NARROW_START = Profile(
    {"rank": 1.0, "position": 1.5, "level": 2.0},
    {"reach": 0.5, "fade": 0.4, "local": 0.0, "keep": 0.25, "group": 3.0},
    {**SHIPPED.narrow.topics, "categories": 0.5},
    SHIPPED.narrow.embedding_match,
    SHIPPED.narrow.text_match,
)
BROAD_START = Profile(
    {"rank": 0.0, "position": 0.2, "level": 0.4},
    {"reach": 0.8, "fade": 0.4, "local": 0.4, "keep": 0.2, "group": 6.0},
    {**SHIPPED.broad.topics, "categories": 2.0},
    SHIPPED.broad.embedding_match,
    SHIPPED.broad.text_match,
)
# For each query. A default should hurt nobody, so the sets that it hurts count most.
PRIOR_STRENGTH, CAUTION = 0.002, 0.01
# What a point on the broad sets is worth to the judge, beside one on the narrow sets.
BROAD_WORTH, JUDGE_STRENGTH = 0.3, 0.0005
# Of the broad profile in a blend.
SHARES = np.array([0, 0.2, 0.5, 1])


@dataclass(frozen=True)
class Example:
    name: str
    number: int
    # The name of the method of `Hits` that made the request.
    request: str
    pool: JudgedPool
    clues: dict[str, float]


def examples_of(pools: Views) -> list[Example]:
    """Each pool as one of the kinds of request in turn, and a broad one as all, as they are few."""
    examples = []
    for turn, ((name, _), view) in enumerate(pools.items()):
        for hits in view:
            requests = [Hits.arguments, Hits.with_query]
            requests = requests if name in BROAD else [requests[(turn + hits.number) % 2]]
            if hits.embeddings is not None and (name in BROAD or (turn + hits.number) % 3 == 0):
                requests.append(Hits.with_topics_alone)
            for request in requests:
                model = model_of(request(hits))
                model.keeps_cliffs = True
                pool, clues = (
                    judged_pool(model, hits.aspects),
                    breadth_clues(model.features, model.signs),
                )
                examples.append(Example(name, hits.number, request.__name__, pool, clues))
    return examples


def fit_defaults(examples: Sequence[Example]) -> Defaults:
    narrow = [example for example in examples if example.name not in BROAD]
    broad = [example for example in examples if example.name in BROAD]
    profiles = (
        _fit_profile(narrow, NARROW_START, NARROW_SIGNS, CAUTION),
        _fit_profile(broad, BROAD_START, BROAD_SIGNS, None),
    )
    return Defaults(*profiles, fit_judge(examples, judge_gains(examples, *profiles)))


def _fit_profile(
    examples: Sequence[Example], profile: Profile, signs: Sequence[str], caution: float | None
) -> Profile:
    keys = [("signs", name) for name in (*profile.signs, *signs)]
    keys += [("overlap", name) for name in profile.overlap]
    for by_topics, fitted in ((False, keys), (True, [("topics", "categories")])):
        part = [e for e in examples if (e.request == "with_topics_alone") == by_topics]
        settings = FitSettings(5, (0.2, 0.15), PRIOR_STRENGTH * len(part), caution)
        if by_topics:
            settings = replace(settings, caution=None)
        groups = [(example.name, example.request) for example in part]
        profile = refit(profile, [example.pool for example in part], fitted, settings, groups)
    return profile


def judge_gains(examples: Sequence[Example], narrow: Profile, broad: Profile) -> np.ndarray:
    """A row for each example: its α-nDCG as sent, then at each of `SHARES`."""
    rows = []
    for example in examples:
        pool = example.pool
        blends = ([pair for pair in ((narrow, 1 - b), (broad, b)) if pair[1]] for b in SHARES)
        pages = [pool.by_score, *(greedy_page(pool, blend) for blend in blends)]
        rows.append(np.array([alpha_dcg(pool, page) for page in pages]) / ideal_dcg(pool))
    return np.array(rows)


def fit_judge(examples: Sequence[Example], gains: np.ndarray) -> dict[str, float]:
    """The logistic model whose shares gain most, with each query's gain as a cubic in them."""
    names = list(dict.fromkeys(name for example in examples for name in example.clues))
    clues = np.array([[example.clues.get(name, 0.0) for name in names] for example in examples])
    _, group = np.unique([e.name + e.request for e in examples], return_inverse=True)
    is_broad = np.array([example.name in BROAD for example in examples])
    sizes = {kind: len(set(group[is_broad == kind])) for kind in (False, True)}
    weights = np.where(is_broad, BROAD_WORTH / sizes[True], 1 / sizes[False])
    weights /= np.bincount(group, gains[:, 0])[group]
    cubics = np.polynomial.polynomial.polyfit(SHARES, gains[:, 1:].T * weights, 3)
    # A clue that is always 1 where it is present is not held back, nor does it set a scale.
    spreads = np.array([column[column != 0].std() for column in clues.T])
    scales = spreads + (spreads == 0)

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        shares = expit(clues @ (scaled / scales))
        gain = np.polynomial.polynomial.polyval(shares, cubics, tensor=False).sum()
        slopes = cubics[1] + shares * (2 * cubics[2] + 3 * shares * cubics[3])
        gradient = (slopes * shares * (1 - shares)) @ clues / scales
        held = JUDGE_STRENGTH * scaled * np.where(spreads > 0, 1, 0.01)
        return 100 * (held @ scaled - gain), 100 * (2 * held - gradient)

    # The gain is flat at breadth 0, so the search starts from a plain classifier of the kinds.
    def log_loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        odds = clues @ (scaled / scales)
        value = np.mean(np.logaddexp(0, odds) - is_broad * odds)
        return value, (expit(odds) - is_broad) @ clues / scales / len(odds)

    start = minimize(log_loss, np.zeros(len(names)), jac=True).x
    fitted = minimize(loss, start, jac=True).x / scales
    return dict(zip(names, fitted.round(2).tolist(), strict=True))


def main() -> None:
    data = data_parser(__doc__).parse_args().data
    defaults = fit_aspects(fit_defaults(examples_of(all_views(data))), questions(data))
    defaults.narrow.save(SHIPPED_FOLDER / "narrow.json")
    defaults.broad.save(SHIPPED_FOLDER / "broad.json")
    (SHIPPED_FOLDER / "judge.json").write_text(json.dumps(defaults.judge, indent=2) + "\n")
    print(*defaults, sep="\n")


if __name__ == "__main__":
    main()
