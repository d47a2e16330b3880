"""The fullest page as a linear program. It sees what backtracking cannot: rules acting together.

Under two caps it is a matching, and the program's answer is whole.
"""

import math

import numpy as np
from ortools.linear_solver.python import model_builder_helper as lp
from scipy.sparse import csr_matrix

from solvers.constraints.constraints import Constraints
from solvers.kernels.arrays import Indices
from solvers.kernels.clock import Alarm, now
from solvers.selection.feasibility.spacing import room_for

# An ordinary program takes a tenth of this, which it gets whatever the deadline.
_LEAST_SECONDS = 0.01
# Far above the solver's tolerance, and far below one item.
_SLACK = 1e-3


def fractional_page(constraints: Constraints, items: Indices, alarm: Alarm) -> tuple[int, Indices]:
    """A length that no page exceeds (-1 if there is none), and the free `items` reordered.

    Those that the program takes come first. It prefers the earliest, where that costs no length.
    """
    limits, quota, count = constraints.limits, constraints.quota, len(constraints.quota.free)
    starts, used, costs, width = limits.uses
    # A row for each limit, one for each group, and one for the length.
    everyone, last = np.arange(count), width + len(quota.low)
    rows = np.concatenate((used, width + quota.group, np.full(count, last)))
    columns = np.concatenate((everyone.repeat(np.diff(starts)), everyone, everyone))
    matrix = csr_matrix((np.append(costs, np.ones(2 * count)), (rows, columns)), (last + 1, count))
    low = np.concatenate((np.zeros(width), quota.low, [0]))
    high = np.concatenate((room_for(limits, quota.picks), quota.high, [quota.picks]))
    worths = np.zeros(count)
    worths[items] = 1 + _SLACK * 0.5 ** np.minimum(np.arange(len(items)), 50)

    model, solver = lp.ModelBuilderHelper(), lp.ModelSolverHelper("glop")
    model.fill_model_from_sparse_data(np.zeros(count), 1.0 * quota.free, worths, low, high, matrix)
    model.set_maximize(True)
    solver.set_time_limit_in_seconds(min(max(_LEAST_SECONDS, alarm.at - now()), 1e6))
    solver.solve(model)
    if solver.status() != lp.SolveStatus.OPTIMAL:
        return -1 if solver.status() == lp.SolveStatus.INFEASIBLE else quota.picks, items
    shares = solver.variable_values()[items].round(3)
    return math.floor(solver.objective_value() + _SLACK), items[(-shares).argsort(kind="stable")]
