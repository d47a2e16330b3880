import numpy as np
import pytest
from scipy.spatial.distance import cdist

from solvers import InputError, select
from solvers.distances.float32 import float32_vectors
from solvers.distances.pairwise import Distances
from solvers.distances.table import row
from tests.solvers.selection.reference import Reference


def embeddings(count=60, width=256):
    """Clusters, with a copy, a near copy, a blank and lengths too extreme to square."""
    generator = np.random.default_rng(0)
    vectors = generator.normal(size=(6, width))[generator.integers(6, size=count)]
    vectors += 0.6 * generator.normal(size=vectors.shape)
    vectors[1], vectors[2], vectors[3] = vectors[0], vectors[0] + 1e-3 * vectors[2], 0
    vectors[4:6] *= [[1e30], [1e-30]]
    return vectors


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_every_way_to_a_distance_agrees_with_scipy(dtype):
    vectors = embeddings().astype(dtype)
    expected = np.nan_to_num(cdist(*[vectors.astype(float)] * 2, "cosine"))
    close = {"rel": 1e-3, "abs": 1e-12}
    distances, some = Distances.of_float32(*float32_vectors(vectors), 10), np.arange(8)
    assert distances.load(some) == pytest.approx(expected[:8], **close)
    assert distances.load(np.arange(60)) == pytest.approx(expected, abs=2e-6)
    assert distances.among(some) == pytest.approx(expected[:8, :8], **close)
    assert distances.totals(some) == pytest.approx(expected[:8].sum(axis=0), **close)
    assert row(distances.table, 2) == pytest.approx(expected[2], **close)
    assert (distances.farthest() >= expected.max(axis=1)).all()


def test_the_default_page_is_the_documented_optimum_to_single_precision():
    request = {"embeddings": embeddings(), "scores": np.sqrt(np.arange(60)), "k": 3}
    result = select(**request, breadth=0.5, epsilon=0, time_budget_ms=600_000)
    assert result.value == pytest.approx(Reference(request).optimum(3, result.weights), rel=1e-5)


def test_a_broken_number_is_named():
    vectors = embeddings()
    vectors[7, 3] = np.nan
    with pytest.raises(InputError, match=r"embeddings\[7\]"):
        select(vectors)
