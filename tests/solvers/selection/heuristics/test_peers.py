"""The picks are those of the libraries that people switch from."""

import numpy as np
import pytest
import pyversity
from langchain_core.vectorstores.utils import maximal_marginal_relevance

from benchmarks import datasets
from solvers import select_sequentially

NAMES = ["mmr", "msd", "dpp", "ssd", "cover"]
KNOB = [0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0]


def clustered(seed, count=80, dimensions=48):
    """Unnormalised vectors in a few clusters, with cosines of both signs and unsorted scores."""
    generator = np.random.default_rng(seed)
    centres = generator.normal(size=(6, dimensions))[generator.integers(6, size=count)]
    vectors = centres + generator.normal(size=(count, dimensions))
    return vectors * generator.uniform(0.1, 10, (count, 1)), generator.random(count)


def pyversity_picks(name, vectors, scores, k, diversity, **options):
    found = pyversity.diversify(vectors, scores, k, strategy=name, diversity=diversity, **options)
    return found.indices.tolist()


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("diversity", KNOB)
def test_picks_are_pyversitys(name, diversity):
    for seed in range(8):
        vectors, scores = clustered(seed)
        scores = scores * (1, 25)[seed % 2] - seed
        ours = select_sequentially(vectors, scores, k=15, diversity=diversity, algorithm=name)
        assert ours.tolist() == pyversity_picks(name, vectors, scores, 15, diversity)


@pytest.mark.parametrize("name", NAMES)
def test_picks_are_pyversitys_on_real_results(name, data):
    for query in datasets.ambient(data) + datasets.odp(data):
        for diversity in (0.3, 0.5, 0.7, 0.9):
            arguments = query.embeddings, query.scores
            ours = select_sequentially(*arguments, diversity=diversity, algorithm=name)
            assert ours.tolist() == pyversity_picks(name, *arguments, 10, diversity)


@pytest.mark.parametrize("window", [1, 2, 5, 100])
def test_ssd_slides_its_window_as_pyversity_does(window):
    for seed in range(8):
        vectors, scores = clustered(seed)
        ours = select_sequentially(
            vectors, scores, k=20, diversity=0.8, algorithm="ssd", options={"window": window}
        )
        assert ours.tolist() == pyversity_picks("ssd", vectors, scores, 20, 0.8, window=window)


def test_cover_is_the_same_where_it_keeps_no_matrix():
    vectors, scores = clustered(0, count=2100, dimensions=16)
    ours = select_sequentially(vectors, scores, k=4, diversity=0.1, algorithm="cover")
    assert ours.tolist() == pyversity_picks("cover", vectors, scores, 4, 0.1)


def test_unclipped_mmr_is_langchains():
    clipping_mattered = False
    for seed in range(8):
        vectors, _ = clustered(seed)
        query = np.random.default_rng(seed).normal(size=48)
        scores = vectors @ query / np.linalg.norm(vectors, axis=1) / np.linalg.norm(query)
        for diversity in KNOB:
            theirs = maximal_marginal_relevance(query, vectors.tolist(), 1 - diversity, k=12)
            arguments = {"k": 12, "diversity": diversity}
            ours = select_sequentially(vectors, scores, **arguments, options={"clip": False})
            assert ours.tolist() == theirs
            clipping_mattered |= (
                select_sequentially(vectors, scores, **arguments).tolist() != theirs
            )
    assert clipping_mattered
