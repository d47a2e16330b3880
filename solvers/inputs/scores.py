"""An engine's scores, on any scale, as relevance."""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import float_array
from solvers.core.errors import InputError, unknown_name
from solvers.inputs.coercion import EXACT_FLOATS, as_flag
from solvers.inputs.exact_scores import exact_scores
from solvers.kernels.arrays import Floats, Indices

ScoreScale = Literal["minmax", "rank", "none"]
_SCALES = get_args(ScoreScale)


class Relevance(NamedTuple):
    values: Floats
    # Best first, ties in input order. From the raw scores, which scaling may round together.
    order: Indices
    # The range of `values` (1 where they are all equal): the unit that `diversity` weighs in.
    span: float
    # What `values` were scaled from, higher being better. One extreme score rounds none of these.
    unscaled: Floats


def read_direction(lower_score_is_better: object) -> bool:
    """Python would take the string "false" for true."""
    flag = as_flag(lower_score_is_better)
    if isinstance(flag, str):
        raise InputError("lower_score_is_better", "must be true or false.")
    return bool(flag)


def scale_scores(
    scores: ArrayLike | None, count: int, scale: ScoreScale, lower_is_better: bool
) -> Relevance:
    if scale not in _SCALES:
        raise InputError("score_scale", unknown_name(scale, _SCALES))
    if scores is None or count == 0:
        return _by_position(np.arange(count))
    raw = float_array("scores", scores, dimensions=1)
    order = (raw if lower_is_better else -raw).argsort(kind="stable")
    ends = float(raw[order[0]]), float(raw[order[-1]])
    if not all(map(math.isfinite, ends)):
        first = int(np.flatnonzero(~np.isfinite(raw))[0])
        raise InputError("scores", "is NaN or infinite; send a finite number.", first)
    exact = raw if max(map(abs, ends)) < EXACT_FLOATS else exact_scores(scores, raw)
    if lower_is_better:
        raw, exact = -raw, -exact
    if exact.dtype == object:
        order = (-exact).argsort(kind="stable")
        # Halved, so that no difference overflows.
        raw = ((exact - exact[order[0]]) / 2).astype(np.float64) if scale == "minmax" else raw
    high, low = float(raw[order[0]]), float(raw[order[-1]])
    if scale == "rank":
        return _by_position(order)
    if scale == "none":
        return Relevance(raw, order, min(high - low, np.finfo(float).max) or 1.0, raw)
    if high == low:
        return Relevance(np.ones(count), order, 1.0, raw)
    if high - low == np.inf:
        raw, high, low = raw / 2, high / 2, low / 2
    return Relevance((raw - low) / (high - low), order, 1.0, raw)


def _by_position(order: Indices) -> Relevance:
    values = np.empty(len(order))
    values[order] = 1 - np.arange(len(order)) / max(len(order) - 1, 1)
    return Relevance(values, order, 1.0, values)
