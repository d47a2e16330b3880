"""OR-Tools' simplex solver, with numbered variables and rows, held to a budget."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from solvers.core.budget import Budget
from solvers.kernels.arrays import Floats

# Without presolve, each solve starts from the basis that the last one left.
_SETTINGS = "use_preprocessing: false use_dual_simplex: true use_scaling: false"
# Loading and factorising the model come before the solver first reads its own clock.
_SECONDS_PER_ROW = 3e-6
_SECONDS_PER_TERM = 2e-7
_WATCH_SECONDS = 0.02


class Glop:
    """A maximisation."""

    def __init__(self) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self._solver.Objective().SetMaximization()
        self.variables: list[Any] = []
        self._rows: list[Any] = []
        # About how long it takes to load, read or free the model, none of which can be interrupted.
        self.overhead_seconds = 0.0

    def add_variables(self, worths: Floats, most: int) -> range:
        first, objective = len(self.variables), self._solver.Objective()
        for worth in worths.tolist():
            self.variables.append(self._solver.NumVar(0, most, ""))
            objective.SetCoefficient(self.variables[-1], worth)
        return range(first, len(self.variables))

    def add_row(self, terms: list[tuple[int, int]], low: float = 0, high: float = math.inf) -> int:
        self._rows.append(self._solver.Constraint(low, high))
        self.overhead_seconds += _SECONDS_PER_ROW
        for variable, coefficient in terms:
            self.extend_row(len(self._rows) - 1, variable, coefficient)
        return len(self._rows) - 1

    def extend_row(self, row: int, variable: int, coefficient: int = 1) -> None:
        self._rows[row].SetCoefficient(self.variables[variable], coefficient)
        self.overhead_seconds += _SECONDS_PER_TERM

    def solve(self, budget: Budget) -> bool:
        """Whether the LP was solved to its optimum."""
        solver, overhead = self._solver, self.overhead_seconds
        if not budget.affords(2 * overhead + 1e-3):
            return False
        # A limit of 0 would mean none at all.
        solver.SetTimeLimit(max(1, int(1000 * min(budget.remaining() - overhead, 1e6))))
        with self._cancellable(budget):
            solved: bool = solver.Solve() == pywraplp.Solver.OPTIMAL
        if not solved:
            # The solver stops short of its limit; this records that the clock was the cause.
            budget.affords(overhead + 0.01 + 0.1 * budget.seconds)
        return solved

    def read(self) -> tuple[Floats, Floats]:
        """The value of each variable, and the dual of each row."""
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        return np.array(response.variable_value), np.array(response.dual_value)

    @contextmanager
    def _cancellable(self, budget: Budget) -> Iterator[None]:
        # On a busy machine, waiting for a thread could cost more than a short budget has to spare.
        if budget.remaining() < 5 * _WATCH_SECONDS:
            yield
            return
        done = threading.Event()

        def stop_if_cancelled() -> None:
            while not done.wait(_WATCH_SECONDS):
                if budget.remaining() == 0:
                    self._solver.InterruptSolve()

        watcher = threading.Thread(target=stop_if_cancelled)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
