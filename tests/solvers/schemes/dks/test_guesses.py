"""Which sets are guessed, with scripted answers in place of a scheme's."""

import numpy as np
import pytest

from solvers.schemes.dks.guesses import guessed_answers
from tests.solvers.schemes.instances import Case, graph

START, BEST, NEARLY, POOR = (set(range(first, first + 6)) for first in (0, 6, 7, 14))


def script(answers, **parameters):
    """Each guess with its tolerance, and what was yielded. Later guesses have no answer."""
    linear = np.r_[np.zeros(6), np.full(6, 100.0), 99, np.zeros(7)]
    case, guesses, waiting = Case(graph(0, 20) / 100, 6, linear=linear), [], list(answers)

    def match(prediction, tolerance, run):
        guesses.append((set(prediction.guess.tolist()), tolerance))
        return np.array(sorted(waiting.pop(0))) if waiting else None

    run = case.run(**{"parts": 2, "partitions": 60, "guesses": 1} | parameters)
    yielded = [set(answer) for answer in guessed_answers(case.dks(), np.arange(6), match, run)]
    assert run.visited == len(guesses)
    return *zip(*guesses, strict=True), yielded


@pytest.mark.parametrize(("then", "source"), [(POOR, BEST), (NEARLY, NEARLY)])
def test_samples_come_from_the_last_answer_that_was_nearly_as_good_and_never_repeat(then, source):
    guesses, _, yielded = script([BEST, then])
    assert (guesses[0], yielded) == (START, [BEST])
    assert set().union(*guesses[2:]) == source
    assert {len(guess) for guess in guesses[2:]} == {3, 4, 5, 6}
    assert len(set(map(frozenset, guesses))) == len(guesses)


def test_an_answer_is_guessed_next_together_with_a_guess_that_it_left_behind():
    guesses, *_ = script([BEST, BEST, NEARLY, NEARLY], partitions=1, guesses=9)
    assert guesses == (START, START | BEST, BEST, NEARLY)


def test_a_fitted_tolerance_widens_until_something_matches_and_a_sent_one_stays():
    _, fitted, _ = script([])
    assert 0.1 < fitted[0] < fitted[1] < fitted[-1] == 1
    assert set(script([], tolerance=0.05)[1]) == {0.05}
    assert script([], accuracy=0.5)[1][0] == 0.5
