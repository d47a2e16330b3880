"""The outer loop of both schemes: for each pair (u, v), reduce, solve and keep the best."""

from collections.abc import Iterator

import numpy as np

from solvers.core.scheme_report import COUNTABLE
from solvers.kernels.arrays import Indices
from solvers.schemes.dks.brute_force import brute_force_dks
from solvers.schemes.dks.guesses import Match, guess_count, guessed_answers
from solvers.schemes.dks.parameters import DksParameters, Run
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import MaxSumInstance
from solvers.schemes.objective.subsets import EMPTY
from solvers.schemes.reduction.balls import ceiling, pairs, reduce_to_dks


def improving_answers(
    instance: MaxSumInstance, order: Indices, match: Match, run: Run
) -> Iterator[Indices]:
    """Each answer that is better than all before it."""
    parameters, best, best_value = run.parameters, EMPTY, -np.inf
    solved: set[tuple[bytes, bytes]] = set()
    for u, v, place in pairs(instance, order):
        checkpoint(instance.budget)
        dks = reduce_to_dks(instance, order, u, v, parameters.accuracy)
        split = dks.forced.tobytes(), dks.outer.tobytes()
        if split in solved or (len(dks.fixed) and ceiling(dks) <= best_value):
            run.pruned += _guesses_at(place, parameters)
            continue
        if parameters.parts_for(dks.picks) == 1:
            answers = brute_force_dks(dks, run)
        else:
            answers = guessed_answers(dks, dks.nearest_to(best), match, run)
        for chosen in answers:
            answer = np.concatenate((dks.fixed, chosen))
            if (value := instance.value(answer)) > best_value:
                best, best_value = answer, value
                yield answer
        solved.add(split)
        if parameters.tries_every_answer:
            # Every answer of every other pair repeats one of this pair's.
            run.pruned += total_guesses(parameters) - _guesses_at(place, parameters)
            break
        if len(solved) == parameters.pairs:
            break
    run.finished = True


def total_guesses(parameters: DksParameters) -> int:
    """Exact up to `COUNTABLE`."""
    total = 0
    for place in range(parameters.picks):
        total += parameters.shortlist * _guesses_at(place, parameters)
        if total > COUNTABLE:
            break
    return total


def _guesses_at(place: int, parameters: DksParameters) -> int:
    """Those of a pair whose v has `place` points beyond it."""
    return guess_count(parameters.shortlist - place, parameters.picks - place, parameters)
