"""The library takes columns as a data frame or a database driver holds them."""

import random
import unicodedata

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import solvers
from solvers.inputs.vectors import as_vector

VECTORS = np.random.default_rng(0).integers(-9, 10, (6, 4)).astype(float)
VECTORS[5] = 0
CLEAN = {
    "embeddings": VECTORS,
    "scores": [9, 8, 7, 5, 4, 1],
    "topics": [[1], [1], [2], None, [3], [2]],
    "groups": ["é", "é", None, None, "b", "b"],
    "k": 4,
    "max_per_group": 1,
    "pinned": [2],
    "time_budget_ms": 60_000,
}


def page(solve=solvers.select, **arguments):
    result = solve(**arguments)
    return result.indices.tolist(), result.value, result.notices


@pytest.mark.parametrize(
    "spelled",
    [
        {"embeddings": [str(row) for row in VECTORS.tolist()]},
        {"embeddings": pd.Series([*VECTORS[:5], np.nan])},
        {"embeddings": VECTORS[:, None, :]},
        {"embeddings": VECTORS.astype(str).tolist()},
        {"scores": [str(score) for score in CLEAN["scores"]]},
        {"scores": np.array(CLEAN["scores"]) + 2**62},
        {"topics": pd.Series([1, 1, 2, None, 3, 2])},
        {"topics": [["é", ""], unicodedata.normalize("NFD", "é"), "b", "", "c", "b"]},
        {"groups": ["é", unicodedata.normalize("NFD", "é"), "", "", ["b"], "b"]},
        {"groups": pd.Series([1, 1, None, None, 2, 2], dtype="Int64")},
        {"groups": [1, 1.0, np.nan, np.nan, 2, 2]},
        {"k": 4.0, "max_per_group": np.float64(1), "pinned": [2.0]},
        {"lower_score_is_better": "false"},
    ],
)
def test_a_column_as_it_comes_gives_the_clean_page(spelled):
    assert page(**CLEAN | spelled) == page(**CLEAN)
    if "embeddings" not in spelled:
        clean = {name: value for name, value in CLEAN.items() if name != "embeddings"}
        assert page(solvers.rank, **clean | spelled) == page(solvers.rank, **clean)


def test_texts_may_be_in_lists_or_missing():
    clean = page(texts=["red fox", "red fox", None, "blue whale"], k=2)
    assert page(texts=[["red", "fox"], ["red fox"], np.nan, "blue whale"], k=2) == clean


def test_a_rule_reads_names_and_totals_in_the_same_way():
    brands = ["é", unicodedata.normalize("NFD", "é"), "É", "b"]
    rules = [{"field": "brand", "max": 1}, {"field": "tokens", "max_total": 6}]
    fields = {"brand": brands, "tokens": ["3", "3", "3", "3"]}
    result = solvers.select(scores=[4, 3, 2, 1], rules=rules, fields=fields, time_budget_ms=60_000)
    assert result.indices.tolist() == [0, 2]
    assert result.notices[0].code == "similar_names"


def test_min_score_tells_long_integers_apart():
    scores = [2**60 + step for step in (3, 2, 1)]
    assert solvers.select(scores=scores, min_score=scores[1]).indices.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("spelled", "words"),
    [
        ({"embeddings": csr_array(VECTORS)}, "toarray"),
        ({"embeddings": [{"3": 0.5}] * 6}, "sparse"),
        ({"embeddings": np.ones((6, 3, 4))}, "their mean"),
        ({"groups": [["a", "b"]] * 6}, "`rules`"),
        ({"topics": [[["a", "b"]]] * 6}, "flat list"),
        ({"lower_score_is_better": "maybe"}, "true or false"),
    ],
)
def test_what_has_no_one_reading_is_refused_with_the_cure(spelled, words):
    with pytest.raises(solvers.InputError, match=words):
        solvers.select(**CLEAN | spelled)


def test_damaged_vector_text_is_left_alone_or_read_as_python_reads_it():
    rng, read = random.Random(0), 0
    for _ in range(10_000):
        text = list(rng.choice(["[0.5,-2e3,7]", "{1, 2.25}", "[ 1.  -0.5\n 3. ]"]))
        for _ in range(rng.randrange(3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 1)] = rng.choices(
                "[]{},:=_#-e.1 \n\0é", k=rng.randint(0, 1)
            )
        vector = as_vector(text := "".join(text))
        if isinstance(vector, np.ndarray):
            read += 1
            inner = text.strip().strip("[]{}")
            assert vector.tolist() == [*map(float, inner.split("," if "," in inner else None))], (
                text
            )
    assert 4000 < read < 9000
