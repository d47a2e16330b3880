import numpy as np
import pytest
from scipy.spatial.distance import cdist

from solvers.distances.float32 import float32_vectors
from solvers.distances.pairwise import Distances
from solvers.distances.vectors import ANGULAR, COSINE, EUCLIDEAN, MANHATTAN, prepare_vectors

SAMPLE = np.arange(0, 1200, 3)


def floods(rng):
    """Two floods of near copies, each with a tighter one and exact copies inside it."""
    spread = np.tile([1e-3, 1e-3, 1e-6, 0], 300)[:, None]
    return rng.normal(size=(2, 300)).repeat(600, axis=0) + spread * rng.normal(size=(1200, 300))


def rows(kind, vectors):
    distances = Distances.of_vectors(kind, *prepare_vectors(vectors, kind), 10)
    return distances.load(SAMPLE) * distances.unit


@pytest.mark.parametrize("kind", [COSINE, ANGULAR, EUCLIDEAN])
def test_floods_of_near_copies_keep_their_digits(kind):
    vectors = floods(np.random.default_rng(0))
    units = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    chords = cdist(units[SAMPLE], units)
    expected = {
        COSINE: chords**2 / 2,
        ANGULAR: 2 / np.pi * np.arcsin(chords / 2),
        EUCLIDEAN: cdist(vectors[SAMPLE], vectors),
    }
    np.testing.assert_allclose(rows(kind, vectors), expected[kind], rtol=1e-8)


def test_floods_in_single_precision_keep_their_digits():
    vectors = floods(np.random.default_rng(0)).astype(np.float32)
    found = Distances.of_float32(*float32_vectors(vectors), 10).load(SAMPLE)
    np.testing.assert_allclose(found, cdist(vectors[SAMPLE], vectors, "cosine"), 1e-5, 1e-12)


@pytest.mark.parametrize("values", [(0, 1), (-1, 1), (0.25, 3), (-1, 0, 1), (0, 1, 2), (0, 1, 3)])
def test_manhattan_on_bits_and_on_other_small_integers(values):
    vectors = np.random.default_rng(0).choice(values, (1200, 64)).astype(float)
    vectors[[3, 7]] = 0
    expected = cdist(vectors[SAMPLE], vectors, "cityblock")
    expected[1] = expected[:, [3, 7]] = 0
    np.testing.assert_array_equal(rows(MANHATTAN, vectors), expected)
