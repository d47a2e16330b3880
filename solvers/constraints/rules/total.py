"""`max_total`: a number on every item, whose sum over the page is at most so much."""

import math
import sys
from collections.abc import Sequence

import numpy as np

from solvers.constraints.rules.rule import Rule
from solvers.constraints.rules.statement import Statement
from solvers.inputs.coercion import as_number
from solvers.kernels.arrays import Floats

# Costs are whole multiples of this share of the total, so they add and subtract without rounding.
# Integers up to 2^49 stay exact, and decimals such as 0.1 and 0.2 fit into 0.3.
_BITS = 50
_LARGEST = sys.float_info.max
_NUMBERS = (int, float, np.integer, np.floating)


def read_total(statement: Statement, shown: Sequence[int]) -> Rule:
    if statement.has("window") or statement.flag("soft"):
        raise statement.fault("window and soft apply to max, not to max_total; leave them out")
    if statement.has("value"):
        raise statement.fault("value applies to max and min, not to max_total; leave it out")
    across_pages = statement.flag("across_pages")
    total, costs = statement.number("max_total"), _costs(statement, () if across_pages else shown)
    share, power = math.frexp(total)
    high = math.floor(math.ldexp(share, _BITS) + 0.5)
    steps = np.floor(np.ldexp(np.minimum(costs, total), _BITS - power))
    steps[costs > total] = high + 1
    # The bound's multipliers move best when a cost is near 1, as it is under a cap.
    scale = math.ldexp(1, -math.frexp(float(steps.sum()) / max(len(steps), 1))[1])
    items = np.flatnonzero(steps)
    return Rule(
        "rules",
        statement.index,
        statement.name,
        items,
        np.zeros(len(items), np.int64),
        steps[items] * scale,
        np.array([high * scale]),
        across_pages=across_pages,
        is_total=True,
    )


def _costs(statement: Statement, uncounted: Sequence[int]) -> Floats:
    """The `uncounted` items need no number."""
    cure = "send a number of at least 0 on every item"
    values = statement.values
    if set(map(type, values)) <= {int, float} and all(0 <= cost <= _LARGEST for cost in values):
        return np.array(values, np.float64)
    free = set(uncounted)
    values = [0 if item in free else as_number(cost) for item, cost in enumerate(values)]
    for item, cost in enumerate(values):
        if cost is None:
            raise statement.bad_value(item, "is missing", cure)
        if isinstance(cost, bool) or not isinstance(cost, _NUMBERS):
            raise statement.bad_value(item, "is not a number", cure)
        if not 0 <= cost <= _LARGEST:
            raise statement.bad_value(item, "is negative, NaN or infinite", cure)
    return np.array(values, np.float64)
