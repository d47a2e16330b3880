"""Submodular maximisation over a partition matroid: continuous greedy and swap rounding."""

import math
from itertools import product

import numpy as np
import pytest

from solvers.schemes.objective.subsets import EMPTY, NO_ITEM
from solvers.schemes.submodular.matroid import continuous_greedy, swap_round
from tests.solvers.schemes.instances import facility_location


def covered(table, items):
    return table[list(items)].max(axis=0, initial=0).sum()


def mean_rounded_value(table, parts):
    generator = np.random.default_rng(0)
    candidates = [np.array(part).reshape(-1, 1) for part in parts]
    nothing = [np.zeros(len(part)) for part in parts]
    bases = continuous_greedy(
        facility_location(table), EMPTY, candidates, nothing, 30, 8, generator
    )
    roundings = (swap_round(bases, generator) for _ in range(300))
    pages = ([part[row] for part, row in zip(parts, base, strict=True)] for base in roundings)
    return np.mean([covered(table, page) for page in pages])


def test_continuous_greedy_escapes_the_trap_that_holds_plain_greedy_to_a_half():
    # Item 0 looks best, but it blocks item 1 and makes item 2 worthless.
    table, parts = np.array([[1.01, 0], [0, 1], [1, 0]]), [[0, 1], [2]]
    greedy, open_parts = [], list(parts)
    while open_parts:
        choices = ((part, item) for part in open_parts for item in part)
        part, item = max(choices, key=lambda choice: covered(table, [*greedy, choice[1]]))
        greedy.append(item)
        open_parts.remove(part)
    assert covered(table, greedy) / 2 < 0.51
    assert mean_rounded_value(table, parts) / 2 > 0.8


@pytest.mark.parametrize("seed", range(4))
def test_continuous_greedy_reaches_one_minus_one_over_e(seed):
    generator = np.random.default_rng(seed)
    table = generator.random((16, 12)) * (generator.random((16, 12)) < 0.25)
    parts = np.arange(16).reshape(4, 4).tolist()
    optimum = max(covered(table, page) for page in product(*parts))
    assert mean_rounded_value(table, parts) >= (1 - 1 / math.e) * optimum


def test_continuous_greedy_counts_what_is_fixed_and_what_a_set_adds_outside_the_function():
    function, sets = facility_location([[5, 0], [0, 3], [5, 0]]), [np.array([[0], [1]])]

    def choices(fixed, linear):
        generator, fixed = np.random.default_rng(0), np.array(fixed, np.int64)
        bases = continuous_greedy(function, fixed, sets, [np.array(linear)], 3, 4, generator)
        return set(bases.ravel())

    assert choices([], [0, 1.5]) == {0}
    assert choices([], [0, 2.5]) == choices([2], [0.0, 0]) == {1}


def test_swap_rounding_keeps_each_share_and_rounds_parts_independently():
    bases, generator = np.array([[0, 5], [0, 6], [1, 6], [2, 5]]), np.random.default_rng(0)
    rounded = np.array([swap_round(bases, generator) for _ in range(3000)])
    for (first, share), second in product({0: 0.5, 1: 0.25, 2: 0.25}.items(), (5, 6)):
        assert (rounded == (first, second)).all(axis=1).mean() == pytest.approx(share / 2, abs=0.03)


def test_the_credit_function_is_facility_location_on_the_items_that_it_is_given():
    table = np.random.default_rng(0).random((9, 6)).round(1)
    items, base = np.array([8, 2, 5, 0, 3]), np.array([1])
    function, rows = facility_location(table).on(items), table[items]
    sets = np.array([[0, 4], [2, NO_ITEM], [1, 3], [NO_ITEM, NO_ITEM]])
    expected = [covered(rows, page) for page in ([1, 0, 4], [1, 2], [1, 3], [1])]
    assert function.values(base, sets) == pytest.approx(expected)
    losses = [covered(rows, [0, 1, 3]) - covered(rows, [1, kept]) for kept in (3, 0)]
    assert function.losses(base, np.array([0, 3])) == pytest.approx(losses)
