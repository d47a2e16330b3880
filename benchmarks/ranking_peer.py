"""Coverage-only ranking as an integer program for OR-Tools' SCIP. It shares no code with ours."""

import math
from collections import Counter

from ortools.linear_solver import pywraplp


def solve_with_scip(request: dict, seconds: float) -> tuple[float, float]:
    """The best value found and the bound proven in `seconds`, model building not counted."""
    solver, k = pywraplp.Solver.CreateSolver("SCIP"), request["k"]
    kinds = Counter(frozenset(names) for names in request["topics"])
    placed = {kind: [solver.IntVar(0, kinds[kind], "") for _ in range(k)] for kind in kinds}
    for t in range(k):
        solver.Add(sum(counts[t] for counts in placed.values()) <= t + 1)
        for counts in placed.values() if t else ():
            solver.Add(counts[t - 1] <= counts[t])
    discount = [1 / math.log2(t + 2) for t in range(k)] + [0]
    value = 0
    for name in sorted(frozenset().union(*kinds)):
        need = request["topic_required"].get(name, 1)
        members = [kind for kind in kinds if name in kind]
        for t in range(need - 1, k):
            covered = solver.BoolVar("")
            value += (discount[t] - discount[t + 1]) * covered
            # Counting no item beyond `covered` makes the relaxation as tight as the paper's LP.
            counted = [solver.NumVar(0, need, "") for _ in members]
            for kind, count in zip(members, counted, strict=True):
                solver.Add(count <= placed[kind][t])
                solver.Add(count <= min(kinds[kind], need) * covered)
            solver.Add(sum(counted) >= need * covered)
    solver.Maximize(value)
    solver.SetTimeLimit(int(seconds * 1000))
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    if solver.Solve(parameters) not in (solver.OPTIMAL, solver.FEASIBLE):
        return 0.0, math.inf
    return solver.Objective().Value(), solver.Objective().BestBound()
