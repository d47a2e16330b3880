from dataclasses import replace

import numpy as np

from solvers import select
from solvers.fitting.fitter import fit_profile
from solvers.fitting.judged import judged_pool, model_of
from solvers.profiles.breadth import SHIPPED


def judged_request(rng):
    """From a model whose answers have a cosine of about 0.36, which is too low for the defaults."""
    parts = np.linalg.qr(rng.normal(size=(64, 3)))[0].T
    items = rng.normal(size=(30, 64))
    items -= items @ parts.T @ parts
    items /= np.linalg.norm(items, axis=1, keepdims=True)
    answers = rng.choice(np.arange(1, 30), 3, replace=False)
    items[answers] += rng.uniform(0.34, 0.44, (3, 1)) * parts
    request = {"embeddings": items, "subqueries": [{"embedding": part} for part in parts], "k": 4}
    return request, [[item] if item in answers else [] for item in range(30)]


def test_the_fit_tunes_the_sharpening_to_the_embedding_model():
    rng = np.random.default_rng(0)
    training, unseen = ([judged_request(rng) for _ in range(25)] for _ in range(2))
    profile = fit_profile(
        [judged_pool(model_of(request), aspects) for request, aspects in training]
    )

    def answers_found(profile):
        pages = (
            (select(**request, profile=profile).indices, aspects) for request, aspects in unseen
        )
        return sum(bool(aspects[item]) for page, aspects in pages for item in page)

    unsharpened = replace(profile, embedding_match=SHIPPED.narrow.embedding_match)
    assert answers_found(profile) > 1.3 * answers_found(unsharpened)
    assert profile.text_match == SHIPPED.narrow.text_match
