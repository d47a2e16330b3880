"""Which setting to use, and why."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Floats

from .comparison import Change
from .runs import DEFAULT, INPUT_ORDER, PROFILE

_FOLDS = 10
# With fewer, a setting could win on every query by luck more often than the intervals allow.
_FEWEST_QUERIES = 6
_TOO_FEW = f"It takes at least {_FEWEST_QUERIES} judged queries to tell a gain from luck."


class Advice(NamedTuple):
    setting: int
    reason: str


WITHOUT_JUDGMENTS = Advice(
    DEFAULT,
    "Without judgments, nothing shows which page is better. The table shows what each setting "
    "trades; add --qrels for a tested choice.",
)


def best_setting(alpha_ndcg: Floats, usable: Sequence[int]) -> Advice:
    """Among many settings one looks best by luck, so the choice is cross-validated.

    `alpha_ndcg` has a row for each query and a column for each setting.
    """
    if len(alpha_ndcg) < _FEWEST_QUERIES:
        return Advice(INPUT_ORDER, _TOO_FEW)
    gains = alpha_ndcg - alpha_ndcg[:, [INPUT_ORDER]]
    totals = gains.sum(axis=0)
    held_out = np.empty(len(gains))
    for fold in (slice(first, None, _FOLDS) for first in range(_FOLDS)):
        held_out[fold] = gains[fold, max(usable, key=(totals - gains[fold].sum(axis=0)).item)]
    default, over_input = Change.of(gains[:, DEFAULT]), Change.of(held_out)
    over_default = Change.of(held_out - gains[:, DEFAULT])
    reason = (
        f"The default changes α-nDCG by {_stated(default)} against the input order. On queries "
        f"that it was not chosen on, the best setting changes it by {_stated(over_input)} against "
        f"the input order, and by {_stated(over_default)} against the default."
    )
    best = max(usable, key=totals.item)
    # The folds' choices share most of their queries, so the held-out interval alone is too narrow.
    beats_input = over_input.is_gain and Change.of(gains[:, best], len(usable) - 1).is_gain
    if best != DEFAULT and beats_input and (over_default.is_gain or not default.is_gain):
        return Advice(best, reason)
    reason += " Allowing for how many were tried, no setting reliably beats the one recommended."
    return Advice(DEFAULT if default.is_gain else INPUT_ORDER, reason)


def profile_or_not(alpha_ndcg: Floats) -> Advice:
    """`alpha_ndcg` has a row for each held-out query: the two baselines, then the profile."""
    not_better = "The profile is not reliably better than the default."
    if len(alpha_ndcg) < _FEWEST_QUERIES:
        return Advice(INPUT_ORDER, f"{not_better} {_TOO_FEW}")
    sent, default, profile = alpha_ndcg.T
    over_input, over_default = Change.of(profile - sent), Change.of(profile - default)
    evidence = (
        f"On queries that it was not fitted on, it changes α-nDCG by {_stated(over_default)} "
        f"against the default, and by {_stated(over_input)} against the input order."
    )
    finding = "The profile is reliably better than the default."
    reason = f"{finding if over_default.is_gain else not_better} {evidence}"
    default_gains = Change.of(default - sent).is_gain
    if over_input.is_gain and (over_default.is_gain or not default_gains):
        return Advice(PROFILE, reason)
    return Advice(DEFAULT if default_gains else INPUT_ORDER, reason)


def _stated(change: Change) -> str:
    low, high = change.interval or (np.nan, np.nan)
    return f"{change.mean:+.3f} ({low:+.3f} to {high:+.3f})"
