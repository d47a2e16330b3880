"""The algorithms of `select`, by name."""

from collections.abc import Sequence
from dataclasses import dataclass

from solvers.constraints.rules.rule import Rule
from solvers.core.algorithm import Algorithm, Options
from solvers.core.budget import Budget
from solvers.core.errors import InputError
from solvers.core.solution import Solution
from solvers.schemes.algorithms import qptas, submodular
from solvers.schemes.dks.parameters import QPTAS_OPTIONS, SUBMODULAR_OPTIONS
from solvers.selection.anytime import auto, exact
from solvers.selection.bounds.prover import prove
from solvers.selection.heuristics.algorithms import HEURISTICS
from solvers.selection.objective.terms import TERMS
from solvers.selection.problem import Problem
from solvers.selection.search.greedy import greedy_solution


@dataclass(frozen=True, slots=True)
class Selector(Algorithm[Problem]):
    # The terms that it can maximise. `diversity` weighs only these.
    terms: tuple[str, ...] = TERMS
    # A sequential heuristic runs whatever the objective is, and keeps its own order.
    is_sequential: bool = False
    # Whether it honours all rules. The others take `min_score`, and one rule on single values.
    takes_rules: bool = False

    def check_rules(self, name: str, rules: Sequence[Rule]) -> None:
        limiting = [rule for rule in rules if rule.argument != "min_score"]
        if not self.takes_rules and (
            len(limiting) > 1 or not all(r.is_partition for r in limiting)
        ):
            sent = " and ".join(dict.fromkeys(rule.name for rule in limiting))
            raise InputError(
                "algorithm", f"{name} cannot honour {sent}; use auto, greedy or exact."
            )


def greedy(problem: Problem, budget: Budget, options: Options) -> Solution:
    solution = greedy_solution(problem, budget)
    prove(problem, solution, budget)
    return solution


ALGORITHMS: dict[str, Selector] = {
    "auto": Selector(
        auto, "The best page that the budget allows, proven to within epsilon.", takes_rules=True
    ),
    "greedy": Selector(greedy, "Takes the item that adds the most, k times.", takes_rules=True),
    "exact": Selector(
        exact, "Branch and bound to a proven optimum, whatever epsilon is.", takes_rules=True
    ),
    "qptas": Selector(
        qptas,
        "The paper's scheme for dispersion.",
        QPTAS_OPTIONS,
        ("relevance", "dispersion", "top_hit"),
    ),
    "submodular": Selector(submodular, "The paper's scheme for any terms.", SUBMODULAR_OPTIONS),
    **{
        name: Selector(entry.run, entry.summary, entry.options, is_sequential=True)
        for name, entry in HEURISTICS.items()
    },
}
