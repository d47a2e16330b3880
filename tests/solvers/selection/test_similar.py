from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from solvers import Deadline, select
from solvers.distances import pairwise
from solvers.profiles import features, sample
from solvers.selection.algorithms import ALGORITHMS

COUNT, BLANK, SHOWN = 60, 9, [40, 3, 9, 22]


def clusters(seed, width):
    generator = np.random.default_rng(seed)
    vectors = np.eye(8).repeat(width // 8, axis=1)[np.arange(COUNT) % 8] * 3
    vectors += generator.normal(size=vectors.shape) * generator.uniform(0.05, 0.2, (COUNT, 1))
    vectors[BLANK] = 0
    return vectors


def documented_kin(vectors, metric, page):
    """In these pools, an item is alike to those of its cluster and to no other."""
    distances = cdist(vectors, vectors, metric.replace("manhattan", "cityblock"))
    kin = {owner: [] for owner in (*page, *SHOWN)}
    for item in set(range(COUNT)) - {BLANK, *kin}:
        owners = [owner for owner in kin.keys() - {BLANK} if owner % 8 == item % 8]
        if owners:
            distance, owner = min((distances[owner, item], owner) for owner in owners)
            kin[owner].append((distance, item))
    return [[item for _, item in sorted(kin[owner])] for owner in page]


# Cosines between the wide vectors are in single precision.
@pytest.mark.parametrize("width", [16, 256])
@pytest.mark.parametrize("metric", ["cosine", "euclidean", "manhattan"])
@pytest.mark.parametrize("seed", range(5))
def test_kin_are_as_documented_from_kept_and_missing_rows_alike(monkeypatch, seed, metric, width):
    monkeypatch.setattr(features, "WHOLE_UP_TO", 6)
    monkeypatch.setattr(sample, "_LONGEST_HEAD", 16)
    monkeypatch.setattr(pairwise, "_BLOCK_ROWS", 4)
    vectors = clusters(seed, width)
    result = select(vectors, k=6, metric=metric, shown=SHOWN, similar=100, breadth=0)
    expected = documented_kin(vectors, metric, result.indices.tolist())
    assert any(expected)
    assert [items.tolist() for items in result.similar] == expected


def test_the_search_ends_sooner_for_each_item_whose_kin_are_still_to_be_found(monkeypatch):
    greedy, ends = ALGORITHMS["greedy"], []

    def noting_its_end(problem, budget, options):
        ends.append(budget.alarm.at)
        return greedy.run(problem, budget, options)

    monkeypatch.setitem(ALGORITHMS, "greedy", replace(greedy, run=noting_its_end))
    deadline = Deadline(600_000)
    for extra in ({}, {"similar": 0}, {"similar": 1}, {"similar": 1, "shown": SHOWN}):
        select(clusters(0, 256), algorithm="greedy", time_budget_ms=deadline, **extra)
    assert ends[0] == ends[1] > ends[2] > ends[3]


@pytest.mark.parametrize("weights", [None, {"relevance": 1, "dispersion": 0.01}])
@pytest.mark.parametrize("seed", range(10))
def test_a_shown_copy_takes_no_kin_from_a_returned_item(seed, weights):
    vectors = clusters(seed, 256)
    vectors[1] = 3 * vectors[0]
    page = {"embeddings": vectors, "k": 2, "pinned": [0, 2], "weights": weights, "similar": 100}
    alone, beside_its_copy = select(**page).similar[0], select(**page, shown=[1]).similar[0]
    assert beside_its_copy.tolist() == [item for item in alone if item != 1] != []


@pytest.mark.parametrize("seed", range(5))
def test_a_rule_against_duplicates_does_not_shorten_the_distances_to_kin(seed):
    vectors = clusters(seed, 256)
    result = select(vectors, k=6, shown=SHOWN, similar=100, duplicate_distance=0.001, breadth=0)
    expected = documented_kin(vectors, "cosine", result.indices.tolist())
    assert [items.tolist() for items in result.similar] == expected


@pytest.mark.parametrize("seed", range(10))
def test_kin_include_a_duplicate_by_digits_that_single_precision_lacks(seed):
    generator = np.random.default_rng(seed)
    vectors = (1 + 0.07 * generator.normal(size=(COUNT, 256))).astype(np.float32)
    distances = cdist(vectors, vectors, "cosine")[0]
    farthest = int(distances.argmax())
    for factor, is_kin in ((1 + 1e-6, True), (1 - 1e-6, False)):
        apart = factor * distances[farthest]
        result = select(vectors, k=1, pinned=[0], duplicate_distance=apart, similar=100)
        assert (farthest in result.similar[0]) == is_kin
