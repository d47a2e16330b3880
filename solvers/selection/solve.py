"""Wires a request for a selection to its algorithm."""

from dataclasses import replace

from solvers.core.algorithm import Options, look_up
from solvers.core.budget import Budget
from solvers.core.errors import InputError
from solvers.core.result import Result
from solvers.core.solution import Solution
from solvers.distances.sources import Sources
from solvers.pool import Pool
from solvers.profiles.profile import Profile
from solvers.selection.algorithms import ALGORITHMS
from solvers.selection.bounds.prover import prove_loosely
from solvers.selection.closing import before_similar
from solvers.selection.explain import dropped_items
from solvers.selection.objective.knob import Knobs
from solvers.selection.objective.value import value_of
from solvers.selection.problem import Problem, build_problem
from solvers.selection.promises import parts_first, replace_junk
from solvers.selection.report import report
from solvers.selection.search.greedy import display_order
from solvers.selection.search.trades import top_up
from solvers.selection.similar import similar_items, stand_ins


def solve(
    pool: Pool,
    sources: Sources,
    preference: Knobs | dict[str, float],
    algorithm: str,
    options: Options | None,
    budget: Budget,
    similar: int | None = None,
    explain: bool = False,
    profile: Profile | None = None,
) -> Result:
    chosen = look_up(ALGORITHMS, algorithm)
    options = chosen.check_options(options)
    chosen.check_rules(algorithm, pool.constraints.rules)
    if isinstance(preference, dict):
        for name, weight in preference.items():
            if weight > 0 and name not in chosen.terms:
                message = f"{algorithm} cannot maximise this term; use the algorithm submodular."
                raise InputError("weights", message, name)
    elif chosen.is_sequential and preference.breadth is not None:
        raise InputError("breadth", f"{algorithm} has its own formula; leave it out, or use auto.")
    if profile and (chosen.is_sequential or "novelty" not in chosen.terms):
        raise InputError("profile", f"{algorithm} has its own formula; leave it out, or use auto.")
    problem = build_problem(
        pool,
        sources,
        preference,
        chosen.terms,
        budget,
        profile=profile,
        keeps_own_order=chosen.is_sequential,
    )
    whole_budget = budget
    if similar or explain:
        budget = before_similar(problem, budget)

    constraints = problem.pool.constraints
    picks = constraints.quota.picks
    needs_search = any(name != "relevance" and term.unit for name, term in problem.terms.items())
    if picks and chosen.is_sequential:
        solution = chosen.run(problem, budget, options)
    elif picks and (needs_search or constraints.limits.bind):
        solution = chosen.run(problem, budget, options)
        if not chosen.takes_rules:
            replace_junk(problem, solution)
        if constraints.any_length:
            top_up(problem, solution, budget)
        solution.picks = parts_first(problem, display_order(problem, solution, budget))
    else:
        solution = _by_score(problem)
    if constraints.loosest is not None:
        prove_loosely(problem, constraints.loosest, solution, budget)
    result = report(problem, solution, algorithm, budget)
    if constraints.loosest is not None:
        result = replace(result, stopped_by="deadline")
    page = result.indices
    if not (similar or explain):
        return result if similar is None else replace(result, similar=(page[:0],) * len(page))
    warned = len(problem.pool.notices)
    repeats = stand_ins(problem, page, whole_budget)
    return replace(
        result,
        similar=() if similar is None else similar_items(problem, page, repeats, similar),
        dropped=dropped_items(problem, page, repeats) if explain else (),
        notices=(*result.notices, *problem.pool.notices[warned:]),
    )


def _by_score(problem: Problem) -> Solution:
    picks = problem.pool.best_by_score()
    value = value_of(problem.objective, picks)
    return Solution(picks, value, value, found_by="score_order")
