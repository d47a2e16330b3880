"""`min_score`: a max of 0 on the items that score worse."""

import math
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from solvers.constraints.rules.rule import Rule
from solvers.core.checks import float_array, number
from solvers.core.errors import InputError
from solvers.inputs.scores import exact_scores


def min_score_rule(min_score: float, scores: ArrayLike | None, lower_is_better: bool) -> Rule:
    floor = number("min_score", min_score, -math.inf)
    if scores is None:
        raise InputError("min_score", "no item has a score; send scores, or leave it out.")
    sent = exact_scores(scores, float_array("scores", scores, dimensions=1))
    if sent.dtype == object and isinstance(min_score, Integral):
        floor = int(min_score)
    with np.errstate(invalid="ignore"):  # A missing score is NaN, and passes.
        items = np.flatnonzero(sent > floor if lower_is_better else sent < floor)
    limits, costs = np.zeros(len(items), np.int64), np.ones(len(items))
    name = "min_score"
    return Rule(name, None, name, items, limits, costs, np.zeros(1), binds_pins=False)
