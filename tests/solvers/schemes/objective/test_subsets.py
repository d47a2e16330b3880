"""Subsets, best first."""

from itertools import combinations

import numpy as np

from solvers.schemes.objective.subsets import first_subsets, members, subset_batches


def test_subsets_come_once_each_and_use_early_items_first():
    sets = np.concatenate(list(subset_batches(7, 3, limit=99, batch=4)))
    assert sorted(map(tuple, sets)) == list(combinations(range(7), 3))
    assert (np.diff(sets.max(axis=1)) >= 0).all()
    mixed = [tuple(members(row)) for row in first_subsets(3, (2, 3, 4), 99)]
    assert sorted(mixed) == [(0, 1), (0, 1, 2), (0, 2), (1, 2)]
