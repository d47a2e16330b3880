"""How `epsilon` and the budget set the constants."""

import numpy as np
import pytest

from solvers import select
from solvers.core.budget import Budget, Deadline
from solvers.schemes.dks.parameters import choose_parameters


def chosen(epsilon, seconds=1000, count=300, picks=100, **sent):
    budget = Budget.until(Deadline(1000 * seconds), epsilon=epsilon, seed=0)
    return choose_parameters(count, picks, 9, budget, 2, sent)


@pytest.mark.parametrize("name", ["partitions", "candidates", "steps"])
def test_a_smaller_epsilon_asks_for_more_work_as_far_as_the_budget_allows(name):
    loose, tight, hurried = chosen(0.2), chosen(0.02), chosen(0.02, seconds=0.1)
    assert getattr(loose, name) < getattr(tight, name) > getattr(hurried, name)


def test_a_smaller_epsilon_asks_for_larger_samples():
    assert [chosen(epsilon).parts for epsilon in (0.5, 0.4, 0.01)] == [7, 5, 2]
    assert chosen(0.01, count=12, picks=5).parts == 1


def test_accuracy_takes_the_place_of_epsilon():
    assert chosen(0.01, accuracy=0.3) == chosen(0.3)


def test_the_ratio_follows_the_epsilon_of_the_request():
    request = {"metric": "euclidean", "k": 3, "algorithm": "qptas", "time_budget_ms": 20_000}
    details = select(np.random.default_rng(0).random((8, 2)), **request, epsilon=0.25).details
    assert (details["parameters"]["accuracy"], details["guarantee"]["ratio"]) == (0.25, 0.75)
