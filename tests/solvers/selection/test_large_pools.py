import numpy as np
import pytest

from solvers import select
from solvers.distances import pairwise
from solvers.profiles import features, sample
from tests.solvers.selection.reference import Reference


@pytest.fixture(autouse=True)
def _treat_a_dozen_items_as_a_large_pool(monkeypatch):
    monkeypatch.setattr(features, "WHOLE_UP_TO", 6)
    monkeypatch.setattr(sample, "_LONGEST_HEAD", 2)
    monkeypatch.setattr(sample, "_SPREAD", 2)
    monkeypatch.setattr(pairwise, "_KEPT_ROWS", 2)
    monkeypatch.setattr(pairwise, "_BLOCK_ROWS", 1)


@pytest.mark.parametrize("seed", range(30))
def test_with_a_sample_and_evicted_rows_the_answer_is_still_the_optimum(seed):
    generator = np.random.default_rng(seed)
    embeddings = generator.normal(size=(4, 8))[generator.integers(4, size=14)]
    embeddings += generator.normal(size=embeddings.shape) * generator.random((14, 1))
    embeddings[13] = 0
    request = {"embeddings": embeddings, "scores": -np.arange(14), "k": 3, "shown": [1, 5]}
    request["weights"] = {"novelty": 1, "representation": 1, "dispersion": 0.1}
    reference = Reference(request)
    result = select(**request, epsilon=0, time_budget_ms=600_000)
    assert result.value == pytest.approx(reference.value(result.indices.tolist(), result.weights))
    assert result.value == pytest.approx(reference.optimum(3, result.weights))
    assert result.stopped_by == "optimal"
