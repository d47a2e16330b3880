"""An engine's scores, on any scale, as relevance."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import float_array
from solvers.core.errors import InputError, unknown_name
from solvers.inputs.coercion import EXACT_FLOATS, as_flag, as_number
from solvers.inputs.named_scores import NamedScores, fuse, read_named_scores
from solvers.kernels.arrays import Flags, Floats, Indices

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
    # An item without a score comes last in `order`, with the worst of the others' values.
    is_scored: Flags
    # False where only the order is known, or is to be used.
    has_scores: bool = True
    # The named scores as sent, with NaN where an item lacks one.
    named: Mapping[str, Floats] = MappingProxyType({})

    @property
    def lowest(self) -> float:
        return float(self.values[self.values.argmin()]) if len(self.values) else 0.0


def read_direction(lower_score_is_better: object) -> bool:
    """Python would take the string "false" for true."""
    flag = as_flag(lower_score_is_better)
    if isinstance(flag, str):
        raise InputError("lower_score_is_better", "must be true or false.")
    return bool(flag)


def read_relevance(
    scores: ArrayLike | None,
    named_scores: NamedScores | None,
    count: int,
    scale: ScoreScale,
    lower_is_better: bool,
    placed: Iterable[object] = (),
) -> Relevance:
    """From `scores`, or else from the fusion of `named_scores`. Items in `placed` need no score."""
    named = read_named_scores(named_scores)
    if scores is None and named:
        fused = fuse(named)
        relevance = _scale_some(fused, fused > 0, scale, lower_is_better=False)
    elif scores is None or not np.count_nonzero(
        lacks := np.isnan(float_array("scores", scores, dimensions=1))
    ):
        relevance = scale_scores(scores, count, scale, lower_is_better)
    else:
        if faults := set(np.flatnonzero(lacks).tolist()).difference(placed):
            message = (
                "is missing or NaN; send a finite number. Only an item that is shown, pinned or "
                "in a slot needs none."
            )
            raise InputError("scores", message, min(faults))
        relevance = _scale_some(scores, ~lacks, scale, lower_is_better)
    return relevance._replace(named=named) if named else relevance


def _scale_some(
    scores: ArrayLike, is_scored: Flags, scale: ScoreScale, lower_is_better: bool
) -> Relevance:
    scored, count = np.flatnonzero(is_scored), len(is_scored)
    if not len(scored):
        return scale_scores(None, count, scale, lower_is_better)._replace(is_scored=is_scored)
    _check_finite(np.where(is_scored, float_array("scores", scores), 0))
    # As objects, long integers keep their digits.
    some = scale_scores(np.asarray(scores, object)[scored], len(scored), scale, lower_is_better)
    values, unscaled = np.full(count, some.values.min()), np.full(count, some.unscaled.min())
    values[scored], unscaled[scored] = some.values, some.unscaled
    order = np.concatenate((scored[some.order], np.flatnonzero(~is_scored)))
    return Relevance(values, order, some.span, unscaled, is_scored, some.has_scores)


def _check_finite(scores: Floats) -> None:
    if len(faults := np.flatnonzero(~np.isfinite(scores))):
        raise InputError("scores", "is NaN or infinite; send a finite number.", int(faults[0]))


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
        _check_finite(raw)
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
    everyone = np.ones(count, np.bool_)
    if scale == "none":
        return Relevance(raw, order, min(high - low, np.finfo(float).max) or 1.0, raw, everyone)
    if high == low:
        return Relevance(np.ones(count), order, 1.0, raw, everyone)
    if high - low == np.inf:
        raw, high, low = raw / 2, high / 2, low / 2
    return Relevance((raw - low) / (high - low), order, 1.0, raw, everyone)


def _by_position(order: Indices) -> Relevance:
    values = np.empty(len(order))
    values[order] = 1 - np.arange(len(order)) / max(len(order) - 1, 1)
    return Relevance(values, order, 1.0, values, np.ones(len(order), np.bool_), has_scores=False)


def exact_scores(sent: Any, rounded: Floats) -> Any:
    """`rounded`; or Python's own numbers, if `sent` has integers too long for a float."""
    if not EXACT_FLOATS <= np.fmax.reduce(np.abs(rounded), initial=0) < np.inf:
        return rounded
    numbers = list(map(as_number, sent))
    if not any(isinstance(number, Integral) for number in numbers):
        return rounded
    pairs = zip(numbers, rounded.tolist(), strict=True)
    whole = (int(exact) if isinstance(exact, Integral) else near for exact, near in pairs)
    return np.array([int(score) if score % 1 == 0 else score for score in whole], object)
