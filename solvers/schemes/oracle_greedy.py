"""The first answer and the bound, where the submodular function is an oracle.

For any set S, f(T) ≤ f(S) + Σ_{j ∈ T} f(j | S). That is linear in T, so the bound for linear
relevance beside dispersion applies to it.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers.core.budget import Budget
from solvers.core.errors import InputError
from solvers.core.solution import Solution
from solvers.core.weights import require_representable
from solvers.distances.table import row
from solvers.kernels.arrays import Floats
from solvers.schemes.objective.checkpoint import OutOfTimeError, first_part_of
from solvers.schemes.objective.instance import gains
from solvers.schemes.objective.oracle import OracleFunction
from solvers.selection.bounds.prover import prove
from solvers.selection.objective.value import value_of
from solvers.selection.problem import Problem
from solvers.selection.search.greedy import greedy_solution

# Rounding in the oracle, as a share of its values; single precision is common.
ORACLE_SLACK = 1e-5


def oracle_greedy(problem: Problem, function: OracleFunction, budget: Budget) -> Solution:
    """Asks about each item alone whatever the time; after the deadline, it keeps its last gains."""
    objective, items = problem.objective, function.positions
    count, size = len(items), objective.quota.picks
    base = function.ask([])
    added = np.array([function.ask([item]) for item in range(count)]) - base
    require_representable(base, float(added.sum()))
    _require_diminishing(added, added, base)
    tightest = base, added
    picks, edges = np.empty(size, np.int64), np.zeros(count)
    for step in range(size):
        picks[step] = best = int((added + edges).argmax())
        edges[best] = -np.inf
        if objective.spread > 0:
            edges += objective.spread * row(objective.table, best)
        with suppress(OutOfTimeError):
            before, added = added, gains(function, picks[: step + 1], items)
            base = function.ask(picks[: step + 1].tolist())
            _require_diminishing(added, before, base)
            tightest = min(
                tightest, (base, added), key=lambda at: at[0] + np.sort(at[1])[-size:].sum()
            )

    linear = objective._replace(constant=tightest[0], linear=np.maximum(tightest[1], 0))
    relaxed = replace(problem, objective=linear)
    proof = greedy_solution(relaxed, budget)
    prove(relaxed, proof, first_part_of(budget))
    return Solution(picks, value_of(objective, picks) + function.ask(picks.tolist()), proof.bound)


def _require_diminishing(added: Floats, before: Floats, base: float) -> None:
    """The bound would be false for such an oracle, so it is refused where that shows."""
    slack = ORACLE_SLACK * (base + before.max())
    if added.min() < -slack:
        message = f"is not monotone: adding item {added.argmin()} lowered its value."
        raise InputError("oracle", message)
    if (growth := added - before).max() > slack:
        message = f"is not submodular: item {growth.argmax()} added more to a larger set."
        raise InputError("oracle", message)
