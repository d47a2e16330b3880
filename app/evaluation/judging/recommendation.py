"""Which setting to use. The best of many flatters itself, so the choice is cross-validated."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..grid import DEFAULT, GRID, INPUT_ORDER
from .statistics import Difference, Sums

FOLDS = 10
# With fewer, a setting could win on every query by luck more often than the intervals allow.
_FEWEST_QUERIES = 6
_NO_BETTER = "Allowing for how many were tried, no setting reliably beats the one recommended."
_VERDICTS = {INPUT_ORDER: "leave the order alone", DEFAULT: "keep the default"}


class Recommendation(NamedTuple):
    setting: int
    verdict: str
    reason: str


WITHOUT_JUDGMENTS = Recommendation(
    DEFAULT,
    _VERDICTS[DEFAULT],
    "Without judgments, nothing shows which page is better. The table shows what each setting "
    "trades; add --qrels for a tested choice.",
)


def recommend(folds: Sequence[Sums], usable: Sequence[int]) -> Recommendation:
    """One of the `usable` settings. `folds` hold α-nDCG, each for its share of the queries."""
    default = Difference.pooled(fold.difference(DEFAULT, INPUT_ORDER) for fold in folds)
    if default.queries < _FEWEST_QUERIES:
        reason = f"It takes at least {_FEWEST_QUERIES} judged queries to tell a gain from luck."
        return Recommendation(INPUT_ORDER, _VERDICTS[INPUT_ORDER], reason)
    totals = np.sum([fold.totals for fold in folds], axis=0)
    best = max(usable, key=totals.item)
    # Each fold is scored under the setting that the other folds prefer.
    held_out = [(fold, max(usable, key=(totals - fold.totals).item)) for fold in folds]
    over_input, over_default = (
        Difference.pooled(fold.difference(choice, baseline) for fold, choice in held_out)
        for baseline in (INPUT_ORDER, DEFAULT)
    )
    evidence = (
        f"The default changes α-nDCG by {_stated(default)} against the input order. On queries "
        f"that it was not chosen on, the best setting changes it by {_stated(over_input)} against "
        f"the input order, and by {_stated(over_default)} against the default."
    )
    # The folds' choices share most of their queries, so that interval alone is too narrow.
    overall = Difference.pooled(fold.difference(best, INPUT_ORDER) for fold in folds)
    beats_input = over_input.is_gain and overall.is_gain_among(len(usable) - 1)
    if best != DEFAULT and beats_input and (over_default.is_gain or not default.is_gain):
        return Recommendation(best, f"use {GRID[best].name}", evidence)
    setting = DEFAULT if default.is_gain else INPUT_ORDER
    return Recommendation(setting, _VERDICTS[setting], f"{evidence} {_NO_BETTER}")


def _stated(difference: Difference) -> str:
    assert difference.interval is not None
    low, high = difference.interval
    return f"{difference.mean:+.3f} ({low:+.3f} to {high:+.3f})"
