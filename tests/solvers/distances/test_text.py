import math
import random

import numpy as np
import pytest

from solvers.core.errors import InputError
from solvers.distances.text import Corpus, tfidf
from solvers.kernels.sparse import as_scipy
from tests.solvers.text.test_tokens import ids_in


def test_weights_are_sublinear_tf_times_smoothed_idf():
    cat, dog = 1 + math.log(2), 1 + math.log(3 / 2)
    expected = [np.array([cat, dog]) / math.hypot(cat, dog), [1, 0]]
    np.testing.assert_allclose(as_scipy(tfidf(["cat dog cat", "cat"])).toarray(), expected)


def test_identical_texts_match_even_when_they_are_the_whole_corpus():
    vectors = as_scipy(tfidf(["same words"] * 3))
    np.testing.assert_allclose((vectors @ vectors.T).toarray(), 1)


@pytest.mark.parametrize("texts", [[], [None], ["", "...", None], ["a", None, "b c", "?"]])
def test_a_row_is_empty_or_of_unit_length(texts):
    vectors = as_scipy(tfidf(texts))
    assert vectors.dtype == np.float64
    lengths = np.linalg.norm(vectors.toarray(), axis=1)
    np.testing.assert_allclose(lengths, [bool(text) and text[0].isalpha() for text in texts])


def test_unspaced_texts_on_one_subject_are_closer():
    vectors = as_scipy(tfidf(["苹果手机发布会", "新款苹果手机价格", "今天天气很好"])).toarray()
    assert vectors[0] @ vectors[1] > vectors[0] @ vectors[2] == 0


def test_an_entry_that_is_not_text_is_named():
    with pytest.raises(InputError, match=r"texts\[1\]"):
        tfidf(["a", 5])


def test_counts_and_lengths_are_those_of_splitting_at_spaces():
    rng = random.Random(0)
    for _ in range(300):
        texts = [
            "".join(rng.choices("abé  ", k=rng.randrange(30))) for _ in range(rng.randrange(6))
        ]
        words = [text.split() for text in texts]
        vocabulary = list(dict.fromkeys(word for each in words for word in each))
        corpus = Corpus(texts)
        counts = [[each.count(word) for word in vocabulary] for each in words]
        assert as_scipy(corpus.counts).toarray().tolist() == counts
        assert corpus.lengths.tolist() == list(map(len, words))
        assert corpus.tokens.tolist() == [vocabulary.index(w) for each in words for w in each]


def test_a_query_is_mapped_onto_the_tokens_of_the_texts():
    corpus = Corpus(["red shirt", "blue shirt"])
    assert ids_in(corpus, "Blue silk, SILK tie <b>shirt</b>") == [2, -1, -1, -1, 1]


@pytest.mark.parametrize("piece", ["word ", "汉字", "\ufdfa", "<b>x</b> "])
def test_only_the_longest_texts_are_truncated_and_a_notice_names_them(piece):
    corpus = Corpus(
        ["short text", "first " + piece * 4_000_000 + " last", "middle " * 1000 + "end"]
    )
    assert [(notice.code, notice.indices) for notice in corpus.notices] == [
        ("truncated_text", (1,))
    ]
    assert [id_ >= 0 for id_ in ids_in(corpus, "short first end last")] == [True, True, True, False]
