"""Branches on the length of the page first, where a total leaves that open.

At one length the tangent and the caps that windows imply are tight, and a tree can take over.
"""

import heapq
import math

import numpy as np

from solvers.constraints.quota import heaviest
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.selection.bounds.branching import Tree
from solvers.selection.bounds.relaxation import Relaxation, move_point
from solvers.selection.bounds.tighten import tighten
from solvers.selection.feasibility.usage import room_for
from solvers.selection.objective.value import Objective
from solvers.selection.problem import Problem

_STEPS = 40


class Forest:
    def __init__(self, problem: Problem, relaxation: Relaxation, solution: Solution) -> None:
        self._constraints, self._objective = problem.pool.constraints, problem.objective
        self._relaxation, self._solution = relaxation, solution
        fewest, most = relaxation.fewest, len(relaxation.top)
        # A heap of ranges of lengths, by their negated bounds; and the tree of the one in hand.
        self._waiting: list[tuple[float, int, int]] = []
        self._tree: Tree | None = None
        if fewest == most:
            self._tree = Tree(self._objective, self._constraints, relaxation, solution.bound)
        else:
            self._waiting.append((-solution.bound, fewest, most))
        self._finished = -math.inf

    def explore(self, nodes: int, budget: Budget) -> None:
        """Visit up to `nodes` more nodes, the lengths with the highest bound first."""
        solution, waiting = self._solution, self._waiting
        while nodes > 0 and not budget.expired():
            if self._tree:
                nodes = self._tree.explore(nodes, solution, budget)
                if self._tree.is_finished:
                    self._finished, self._tree = max(self._finished, self._tree.bound), None
            elif waiting and -waiting[0][0] > budget.enough(solution.value):
                self._open(*heapq.heappop(waiting), budget)
                nodes -= 1
            else:
                break
        in_hand = self._tree.bound if self._tree else -math.inf
        to_come = -waiting[0][0] if waiting else -math.inf
        solution.tighten(max(solution.value, self._finished, in_hand, to_come))

    def _open(self, negated_bound: float, fewest: int, most: int, budget: Budget) -> None:
        if fewest == most:
            objective, relaxation = self._at(most, most)
            self._tree = Tree(objective, self._constraints, relaxation, -negated_bound)
            return
        # Bounds fall away on both sides of the best length, which is near that of the answer.
        near, value = min(max(len(self._solution.picks), fewest), most), self._solution.value
        for low, high in ((near + 1, most), (fewest, near - 1), (near, near)):
            if low > high:
                continue
            objective, relaxation = self._at(low, high)
            enough, moves = budget.enough(value), (high + 8) * (low == high)
            bound, _ = tighten(objective, relaxation, value, enough, _STEPS, moves, budget.alarm)
            heapq.heappush(self._waiting, (max(-bound, negated_bound), low, high))

    def _at(self, fewest: int, most: int) -> tuple[Objective, Relaxation]:
        """The same multipliers, for pages of these lengths."""
        objective = self._objective._replace(quota=self._objective.quota._replace(picks=most))
        relaxation = self._relaxation._replace(
            penalty=self._relaxation.penalty._replace(
                room=room_for(self._constraints.limits, most)
            ),
            decisions=np.zeros(len(objective.linear)),
            top=heaviest(objective.quota, self._relaxation.weights),
            fewest=fewest,
        )
        move_point(objective, relaxation, relaxation.top)
        return objective, relaxation
