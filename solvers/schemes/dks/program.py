"""Barman's program for a guess Q, as section 5.1 restates it.

    maximise xᵀw̄(Q)  subject to  ‖Wx / k' - w̄(Q)‖∞ ≤ 2γ',  Σx = k',  0 ≤ x ≤ 1

If Q is a fair sample of the optimum, the optimum is feasible. Any feasible x has nearly the density
that Q predicts for it, so the program's x is within O(γ') of the optimum's density.
"""

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.objective.checkpoint import checkpoint

_SETTINGS = "use_preprocessing: false use_dual_simplex: true use_scaling: false"
# GLOP meets a row to about this accuracy.
_SLACK = 1e-6
_FIRST_ROWS = 4
# A solve is not interrupted, so the program stops growing at this many coefficients.
_MOST_CELLS = 50_000
_OPERATIONS_A_CELL = 500


def solve_program(prediction: Prediction, predicted: Floats, tolerance: float) -> Floats | None:
    """x, a share for every point, or None if nothing matches Q. `predicted` is the objective.

    With no rows, the k' best points are optimal. Rows are added only as they are violated.
    """
    dks = prediction.dks
    instance, picks = dks.instance, dks.picks
    best = dks.open[predicted[dks.open].argpartition(-picks)[-picks:]]
    shares, edges = np.zeros(len(instance)), instance.edges_to(best)
    shares[best] = 1
    rows: Indices = np.empty(0, np.int64)
    while True:
        excess = np.abs(prediction.deviations(edges, picks)) - 2 * tolerance
        room = _MOST_CELLS // len(dks.open) - len(rows)
        if excess.max() <= _SLACK or room == 0:
            return shares
        worst = (-excess).argsort()[: min(max(_FIRST_ROWS, len(rows)), room)]
        rows = np.concatenate((rows, dks.vertices[worst[excess[worst] > _SLACK]]))
        if (solved := _solve_with(rows, prediction, predicted, tolerance)) is None:
            return None
        shares[dks.open] = solved
        edges = instance.distances @ shares


def _solve_with(
    rows: Indices, prediction: Prediction, predicted: Floats, tolerance: float
) -> Floats | None:
    dks, model = prediction.dks, linear_solver_pb2.MPModelProto(maximize=True)
    checkpoint(dks.instance.budget, _OPERATIONS_A_CELL * (len(rows) + 8) * len(dks.open))
    objective = predicted[dks.open] - predicted[dks.open].min()
    for worth in (objective / (objective.max() or 1.0)).tolist():
        model.variable.add(lower_bound=0, upper_bound=1, objective_coefficient=worth)
    columns = list(range(len(dks.open)))

    def add_row(coefficients: Floats, mean: float, width: float) -> None:
        row = model.constraint.add(var_index=columns, coefficient=coefficients.tolist())
        row.lower_bound, row.upper_bound = dks.picks * (mean - width), dks.picks * (mean + width)

    add_row(np.ones(len(columns)), 1, 0)
    for point in rows:
        weights = dks.instance.distances[point, dks.open] / dks.unit
        add_row(weights, prediction.means[point] / dks.unit, 2 * tolerance)

    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString(_SETTINGS)
    solver.LoadModelFromProto(model)
    if solver.Solve() != pywraplp.Solver.OPTIMAL:
        return None
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return np.array(response.variable_value)
