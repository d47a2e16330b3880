"""The fitter, on model-made collections whose truth is known."""

import numpy as np
import pytest

from solvers import select
from solvers.fitting.fitter import fit_profile
from solvers.fitting.judged import judged_pool, model_of


def query(seed):
    """Only the long texts are relevant, and the engine's scores know nothing of that."""
    generator = np.random.default_rng(seed)
    is_long = generator.random(30) < 0.25
    texts = [" ".join(map(str, generator.integers(999, size=40 if x else 8))) for x in is_long]
    request = {"texts": texts, "scores": np.sort(generator.random(30))[::-1], "k": 5}
    return request, [[item] if long else [] for item, long in enumerate(is_long)]


def fitted(count, **options):
    pools = [
        judged_pool(model_of(request), aspects) for request, aspects in map(query, range(count))
    ]
    return fit_profile(pools, **options)


def relevant_found(**knobs):
    return sum(
        bool(aspects[item])
        for request, aspects in map(query, range(100, 130))
        for item in select(**request, **knobs).indices
    )


@pytest.mark.parametrize("relevance_only", [False, True])
def test_it_learns_a_sign_that_holds_on_other_queries(relevance_only):
    profile = fitted(20, relevance_only=relevance_only)
    assert relevant_found(profile=profile) > 1.8 * relevant_found()


def test_it_moves_less_on_fewer_queries_and_the_same_way_each_time():
    assert 0 < fitted(1).signs["length"] < fitted(20).signs["length"]
    assert fitted(3) == fitted(3)
