"""Depth-first branch and bound on the relaxation. It can be paused, and has a bound when it is."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.constraints.limits import Limits
from solvers.constraints.quota import heaviest
from solvers.core.budget import Budget
from solvers.core.rounding import SLACK
from solvers.core.solution import Solution
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.selection.bounds.relaxation import DECIDED, Relaxation, move_point
from solvers.selection.bounds.tighten import tighten
from solvers.selection.feasibility.pages import by_cp_sat, exactly, in_feasible_order
from solvers.selection.feasibility.usage import all_fit, fits, new_usage, record, room_for
from solvers.selection.objective.value import Objective, value_of
from solvers.selection.problem import Problem

# Subgradient steps for each node: under limits, with credits, and with neither.
_NODE_STEPS = 30, 19, 3
_LENGTH_STEPS = 40
_DEPTH, _DECISIONS = 0, 1


class Path(NamedTuple):
    """The way from the root to the node that comes next."""

    # Decided items, in the order of deciding.
    trail: Indices
    # For each branching whose second branch is still to come: its place in `trail`, its bound.
    forks: Indices
    bounds: Floats
    # How many forks there are, or -1 at the end; and how long the trail is.
    sizes: Indices


class Forest:
    """Branches on the length of the page first, where a total leaves that open.

    At one length the tangent and the caps that windows imply are tight, and a tree takes over.
    """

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
        # Bounds fall away on both sides of the best length, which is near that of the page.
        near, value = min(max(len(self._solution.picks), fewest), most), self._solution.value
        for low, high in ((near + 1, most), (fewest, near - 1), (near, near)):
            if low > high:
                continue
            objective, relaxation = self._at(low, high)
            enough, moves = budget.enough(value), (high + 8) * (low == high)
            bound, _ = tighten(
                objective, relaxation, value, enough, _LENGTH_STEPS, moves, budget.alarm
            )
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


class Tree:
    """The pages of one length."""

    def __init__(
        self, objective: Objective, constraints: Constraints, relaxation: Relaxation, bound: float
    ) -> None:
        self._objective, self._constraints, self._relaxation = objective, constraints, relaxation
        count = len(objective.linear)
        trail, forks = np.empty((2, count + 1), np.int64)
        self._path = Path(trail, forks, np.full(count + 1, bound), np.zeros(2, np.int64))
        # The highest bound of any part of the tree that was cut off.
        self._pruned = -np.inf
        # The last `top` has no feasible order, or gained nothing, so its node needs branching.
        self._was_refused = False

    @property
    def is_finished(self) -> bool:
        return bool(self._path.sizes[_DEPTH] < 0)

    @property
    def bound(self) -> float:
        """On those of its pages that are worth more than the page in hand."""
        still_open = self._path.bounds[: self._path.sizes[_DEPTH] + 1]
        return float(still_open.max(initial=self._pruned))

    def explore(self, nodes: int, solution: Solution, budget: Budget) -> int:
        """Visit up to `nodes` more, cutting off what cannot gain epsilon; return those left."""
        while nodes > 0 and not self.is_finished and not budget.expired():
            nodes, pruned, has_better = _explore(
                self._objective,
                self._constraints.limits,
                self._relaxation,
                self._path,
                solution.value,
                budget.enough(solution.value),
                nodes,
                self._was_refused,
                budget.alarm,
            )
            self._pruned, self._was_refused = max(self._pruned, pruned), False
            if has_better or not self._constraints.limits.bind:
                self._offer_top(solution, budget)
        return nodes

    def _offer_top(self, solution: Solution, budget: Budget) -> None:
        top = self._relaxation.top.copy()
        if self._constraints.limits.bind:
            table = self._objective.table
            found = in_feasible_order(self._constraints, table, top, budget.alarm)
            if not found.is_proven:
                found = by_cp_sat(self._constraints, table, top, exactly(len(top)), budget)
            if found.picks is None:
                self._was_refused = True
                if not found.is_proven:
                    self._pruned = max(self._pruned, value_of(self._objective, top))
                return
            top = found.picks
        solution.offer(top, value_of(self._objective, top), "branch_and_bound")
        # In another order the same picks may round to less, and must not be offered for ever.
        self._was_refused = self._constraints.limits.bind and solution.picks is not top


@kernel
def _explore(
    objective: Objective,
    limits: Limits,
    relaxation: Relaxation,
    path: Path,
    value: float,
    enough: float,
    nodes: int,
    was_refused: bool,
    alarm: Alarm,
) -> tuple[int, float, bool]:
    """The nodes left, the highest cut, and whether it stopped as `relaxation.top` beats `value`."""
    decisions, top, sizes = relaxation.decisions, relaxation.top, path.sizes
    steps = _NODE_STEPS[0 if limits.bind else 1 if objective.credits.width else 2]
    pruned = -np.inf
    while nodes > 0 and sizes[_DEPTH] >= 0 and not has_expired(alarm):
        nodes -= 1
        depth = sizes[_DEPTH]
        if limits.bind:
            _exclude_what_cannot_fit(objective, limits, relaxation, path)
        least, last = tighten(objective, relaxation, value, enough, steps, len(top) + 8, alarm)
        least = path.bounds[depth] = min(least, path.bounds[depth])
        chosen = -1
        if least > enough:
            is_better = value_of(objective, top) - value > 1e-12 * abs(value)
            if is_better and not was_refused and all_fit(limits, objective.table, top):
                return nodes, pruned, True
            chosen, cut = _decide(relaxation, objective.quota.free, path, last, enough)
            pruned = max(pruned, cut)
        else:
            pruned = max(pruned, least)
        was_refused = False
        if chosen >= 0:
            path.forks[depth], path.bounds[depth + 1] = sizes[_DECISIONS], least
            path.trail[sizes[_DECISIONS]], decisions[chosen] = chosen, DECIDED
            sizes[_DEPTH] += 1
            sizes[_DECISIONS] += 1
            continue
        sizes[_DEPTH] -= 1
        if depth > 0:
            fork = path.forks[depth - 1]
            for place in range(fork + 1, sizes[_DECISIONS]):
                decisions[path.trail[place]] = 0.0
            decisions[path.trail[fork]], sizes[_DECISIONS] = -DECIDED, fork + 1
    return nodes, pruned, False


@kernel
def _exclude_what_cannot_fit(
    objective: Objective, limits: Limits, relaxation: Relaxation, path: Path
) -> None:
    """Decide against the items that do not fit beside those that this branch takes."""
    decisions, usage = relaxation.decisions, new_usage(limits, len(relaxation.top))
    for item in range(len(decisions)):
        if decisions[item] > 0:
            record(usage, limits.min_distance, objective.table, item, np.int64(1))
    for item in range(len(decisions)):
        if objective.quota.free[item] and decisions[item] == 0 and not fits(usage, item):
            path.trail[path.sizes[_DECISIONS]], decisions[item] = item, -DECIDED
            path.sizes[_DECISIONS] += 1


@leaf
def _decide(
    relaxation: Relaxation, free: Flags, path: Path, bound: float, enough: float
) -> tuple[int, float]:
    """Leave out the items that would cost too much of `bound`.

    Returns the item to branch on, or -1 when all of `top` is decided; and the highest cut.
    """
    weights, decisions, sizes = relaxation.weights, relaxation.decisions, path.sizes
    chosen, lightest = -1, np.inf
    for item in relaxation.top:
        if decisions[item] == 0:
            lightest = min(lightest, weights[item])
            if chosen < 0 or weights[item] > weights[chosen]:
                chosen = item
    pruned = -np.inf
    if chosen >= 0:
        for item in range(len(weights)):
            with_item = bound - lightest + weights[item] + SLACK * (abs(bound) + abs(lightest))
            if (
                with_item <= enough
                and weights[item] < lightest
                and free[item]
                and not decisions[item]
            ):
                pruned = max(pruned, with_item)
                path.trail[sizes[_DECISIONS]], decisions[item] = item, -DECIDED
                sizes[_DECISIONS] += 1
    return chosen, pruned
