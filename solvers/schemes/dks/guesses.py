"""Which sets Q are guessed. The paper tries them all, and no budget reaches more than a few.

The proof's Q is a sample of the optimum, so these are samples of the best answers in hand.
"""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.core.scheme_report import COUNTABLE
from solvers.kernels.arrays import Indices
from solvers.schemes.dks.parameters import DksParameters, Run
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.dks.problem import Dks
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.subsets import subset_count

# A scheme's steps for one guess at a tolerance γ': an answer that matches it, if there is one.
Match = Callable[[Prediction, float, Run], Indices | None]

# Samples move on to a slightly worse answer too, or they would stay with one for ever. Changing
# one of k picks moves the density by about k^-1.5 of itself; this many such moves may be lost.
_ALLOWED_LOSS = 2.5
_SAMPLES_TO_FIT = 5
# A fitted tolerance grows by this factor for each guess that nothing matches.
_WIDENING = 1.25


def guessed_answers(dks: Dks, start: Indices, match: Match, run: Run) -> Iterator[Indices]:
    """Each answer that is better than all before it. The first guess is `start`."""
    parameters, tolerance = run.parameters, _first_tolerance(dks, start, run)
    widening = _WIDENING if parameters.tolerance is None else 1.0
    allowed_loss = _ALLOWED_LOSS / dks.picks**1.5
    source, source_value, best = start, -np.inf, -np.inf
    guess, tried = start, set[int]()
    for _ in range(parameters.partitions):
        checkpoint(dks.instance.budget)
        for _ in range(parameters.guesses):
            if (key := hash(np.sort(guess).tobytes())) in tried:
                break
            tried.add(key)
            answer = match(Prediction(dks, guess), tolerance, run)
            run.visited += 1
            run.widest_tolerance = max(run.widest_tolerance, tolerance)
            if answer is None:
                tolerance = min(tolerance * widening, 1.0)
                break
            value = float(dks.values(answer[None])[0])
            if value > best:
                best = value
                yield answer
            if value >= source_value - allowed_loss * abs(source_value):
                source, source_value = answer, value
            guess = _following(guess, answer)
        size = run.generator.integers(parameters.share_for(dks.picks), dks.picks + 1)
        guess = run.generator.permutation(source)[:size]


def _following(guess: Indices, answer: Indices) -> Indices:
    """The answer; or both, if they are so far apart that each may only be far from the other."""
    both = np.union1d(guess, answer)
    shared = len(guess) + len(answer) - len(both)
    return both if 2 * shared < len(guess) <= len(answer) else answer


def _first_tolerance(dks: Dks, start: Indices, run: Run) -> float:
    """γ' is ε, unless a sample of t points strays further than that from the set it came from."""
    if run.parameters.tolerance is not None:
        return run.parameters.tolerance
    whole, size = Prediction(dks, start), run.parameters.share_for(dks.picks)
    samples = (run.generator.permutation(start)[:size] for _ in range(_SAMPLES_TO_FIT))
    errors = [np.abs(whole.deviations(dks.instance.edges_to(q), size)).max() for q in samples]
    return max(run.parameters.accuracy, float(np.median(errors)))


def guess_count(open_points: int, picks: int, parameters: DksParameters) -> int:
    """How many guesses one pair (u, v) has, if none is left out. Exact up to `COUNTABLE`."""
    if parameters.parts_for(picks) == 1:
        return subset_count(open_points, picks)
    total = 0
    for size in range(parameters.share_for(picks), 2 * picks + 1):
        if (total := total + subset_count(open_points, size)) > COUNTABLE:
            break
    return total
