"""One run of a scheme on a problem, from the shortlist to the report."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.core.algorithm import Option, Options
from solvers.core.budget import Budget
from solvers.core.errors import Notice
from solvers.core.scheme_report import COUNTABLE, UNFINISHED, scheme_details
from solvers.core.solution import Solution
from solvers.kernels.arrays import Indices
from solvers.schemes.dks.guesses import Match
from solvers.schemes.dks.parameters import Run, choose_parameters
from solvers.schemes.driver.guarantee import unmet_condition
from solvers.schemes.driver.ordering import order_best_first
from solvers.schemes.driver.shortlist import instance_on, shortlist, shortlist_size
from solvers.schemes.objective.checkpoint import OutOfTimeError
from solvers.schemes.objective.instance import MaxSumInstance, SetFunction
from solvers.schemes.reduction.enumeration import (
    improving_answers,
    total_guesses,
)
from solvers.selection.problem import Problem

_NO_MATCH = Notice(
    UNFINISHED.code,
    "No answer matched any guess, so this is the greedy answer; raise `tolerance`.",
)


@dataclass(frozen=True, slots=True)
class Scheme:
    name: str
    options: tuple[Option, ...]
    # Turns an instance into one with the same best answers, for `match`.
    prepare: Callable[[MaxSumInstance], MaxSumInstance]
    match: Match
    # The default s, where the number of picks allows it.
    usual_parts: int
    # The theorem's ratio is this less ε.
    limit: float


class Attempt:
    """`function` is the objective's submodular part; work is sized by `budget.seconds`."""

    def __init__(
        self,
        scheme: Scheme,
        problem: Problem,
        function: SetFunction,
        options: Options,
        budget: Budget,
    ) -> None:
        self._scheme, self._problem, self._function = scheme, problem, function
        self._options, self._budget = options, budget
        picks, seconds = problem.objective.quota.picks, budget.seconds
        size = shortlist_size(problem, seconds, options)
        chosen = choose_parameters(size, picks, function.cost, budget, scheme.usual_parts, options)
        self._run = Run(chosen, np.random.default_rng(budget.seed))

    def answers(self, known: Indices) -> Iterator[tuple[Indices, float]]:
        """Ever better picks with their values. A `known` answer only guides the shortlist."""
        problem, run, budget = self._problem, self._run, self._budget
        with suppress(OutOfTimeError):
            items = shortlist(problem, self._function, known, run.parameters.shortlist, budget)
            instance = instance_on(problem, self._function, items, budget)
            # Trying every answer needs no reduction, and must not suffer its rounding.
            is_exact = run.parameters.tries_every_answer
            prepared = instance if is_exact else self._scheme.prepare(instance)
            if run.parameters.order == "random":
                order = run.generator.permutation(len(items))
            else:
                order = order_best_first(prepared, run.parameters.ordering_steps, run.generator)
            for answer in improving_answers(prepared, order, self._scheme.match, run):
                yield items[answer], problem.objective.constant + instance.value(answer)

    def solution(self, greedy: Solution) -> Solution:
        """The scheme's own best answer under `greedy`'s bound, or `greedy` if it finds none."""
        solution, budget, run = greedy, self._budget, self._run
        for picks, value in self.answers(greedy.picks):
            solution = replace(greedy, picks=picks, value=value, found_by=self._scheme.name)
            # A run that can earn the theorem's guarantee goes on to its end.
            if budget.is_met(value, solution.bound) and not run.parameters.tries_every_answer:
                break
        if (
            run.is_exhausted
            and run.parameters.shortlist == self._problem.objective.quota.free.sum()
        ):
            solution.tighten(solution.value)
        if solution is greedy:
            solution.notices.append(UNFINISHED if budget.was_cut else _NO_MATCH)
        solution.details = self._details()
        return solution

    def _details(self) -> dict[str, Any]:
        run, scheme = self._run, self._scheme
        total = total_guesses(run.parameters)
        unmet = unmet_condition(self._problem, run, self._budget)
        parameters = {
            option.name: getattr(run.parameters, option.name) for option in scheme.options
        }
        parameters["tolerance"] = self._options.get("tolerance", run.widest_tolerance)
        return scheme_details(
            parameters,
            visited=run.visited,
            pruned=run.pruned,
            total=total,
            complete=run.finished and run.visited + run.pruned == total <= COUNTABLE,
            ratio=None if unmet else scheme.limit - run.parameters.accuracy,
            reason=unmet or "The distances are a metric, and every guess was tried or ruled out.",
        )
