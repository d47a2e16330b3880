import random

import numpy as np
import pytest

from solvers.distances.duplicates import find_duplicates
from solvers.distances.text import Corpus

EIGHT = "hold the reset button for ten full seconds"


def relation(texts=None, embeddings=None, order=None, **options):
    """Every (A, B) where B duplicates A."""
    count = len(embeddings if texts is None else texts)
    order = np.arange(count) if order is None else np.array(order)
    corpus = None if texts is None else Corpus(texts)
    original, pairs, _ = find_duplicates(corpus, embeddings, order, **options)
    assert all(
        original[item] == next(i for i in order if original[i] == original[item]) for item in order
    )
    listed = set(map(tuple, pairs.tolist()))
    assert len(listed) == len(pairs)
    assert (original[pairs] == pairs).all()
    return {
        (a, b)
        for a in range(count)
        for b in range(count)
        if a != b and (original[a] == original[b] or (original[a], original[b]) in listed)
    }


@pytest.mark.parametrize(
    "texts",
    [
        ("Hold the button.", "hold  the\n<em>BUTTON</em> !"),
        ("x<5, a+b", "x < 5 ,a + b"),
        ("AT&amp;T", "at & t"),
        ("Café…", "cafe\u0301"),
        ("北京大学。", "北京 大学"),
    ],
)
def test_copies(texts):
    assert relation(texts) == {(0, 1), (1, 0)}


@pytest.mark.parametrize(
    "pair",
    [
        ("x < 5", "x > 5"),
        ("-5", "5"),
        ("$5", "€5"),
        ("1.5", "15"),
        ("1.5", "1 5"),
        (".5", "5"),
        ("5%", "5"),
        ("10²", "102"),
        ("a = b", "a ≠ b"),
        ("a == b", "a != b"),
        ("! ready", "ready"),
        ("is allowed", "is not allowed"),
        ("dog bites man", "man bites dog"),
        ("可以", "不可以"),
    ],
)
def test_near_copies_are_not_duplicates(pair):
    one, other = (f"{EIGHT} {text} now" for text in pair)
    assert not relation([one, other])
    assert not relation([one, f"First, {other} and wait."])


def test_eight_words_inside_a_longer_text_duplicate_it():
    parent = "To start again: Hold the reset button, for ten full seconds. Then wait."
    assert relation([EIGHT + "!", parent, EIGHT[5:], EIGHT[1:]]) == {(1, 0)}


def test_an_unspaced_sentence_inside_a_longer_text_duplicates_it():
    sentence = "长按重置按钮十秒钟直到指示灯开始闪烁"
    assert relation([f"请先接通电源然后{sentence}为止。", sentence + "。", "重置按钮"]) == {(0, 1)}


def test_blanks_were_sent_empty_and_have_no_embedding():
    corpus = Corpus(["", " \n", "<p></p>&nbsp;", None, "?", "", "word"])
    embeddings = np.zeros((7, 2))
    embeddings[5] = 1
    found = find_duplicates(corpus, embeddings, np.arange(7))
    assert np.flatnonzero(found.blank).tolist() == [0, 1, 2]
    assert found.original.tolist() == list(range(7))


def test_it_agrees_with_the_definition_on_random_pools():
    rng, points = random.Random(0), np.vstack((np.zeros(3), np.eye(3)))
    for _ in range(300):
        source = rng.choices("ab", k=16)
        spans = [source[rng.randrange(5) : rng.randrange(8, 17)] for _ in range(6)]
        texts = [rng.choice([None, *map(" ".join, spans)]) for _ in range(10)]
        vectors = rng.choices(range(4), k=10)

        def duplicates(a, b, texts=texts, vectors=vectors):
            both = [each[a] == each[b] for each in (texts, vectors) if each[a] and each[b]]
            outer, inner = texts[a] or "", texts[b] or ""
            is_inside = len(inner.split()) >= 8 and inner in outer and inner != outer
            return (bool(both) and all(both)) or is_inside

        expected = {(a, b) for a in range(10) for b in range(10) if a != b and duplicates(a, b)}
        assert relation(texts, points[vectors], rng.sample(range(10), 10)) == expected


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("width", [8, 384])
def test_rounded_embeddings_are_duplicates_and_near_ones_are_not(dtype, width):
    rng = np.random.default_rng(width)
    vectors = rng.normal(size=(2000, width))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    near = vectors + 0.05 * rng.normal(size=vectors.shape) / np.sqrt(width)
    for copies in (vectors.astype(np.float16), vectors.round(3), vectors.round(6)):
        pool = np.vstack((vectors, copies, near)).astype(dtype)
        original = find_duplicates(None, pool, np.arange(6000)).original
        assert original.tolist() == [*range(2000), *range(2000), *range(4000, 6000)]


@pytest.mark.parametrize("scale", [1e-300, 1, 1e300])
def test_the_scale_of_embeddings_does_not_matter(scale):
    assert relation(None, np.array([[1.0, 2], [2, 1], [1, 2], [0, 0], [0, 0]]) * scale) == {
        (0, 2),
        (2, 0),
    }


def test_nearby_places_are_not_duplicates():
    places = np.array([[48.8566, 2.3522], [48.8606, 2.3376], [48.8566, 2.3522]])
    assert relation(None, places, by_direction=False) == {(0, 2), (2, 0)}


def test_ten_thousand_copies_have_one_original():
    found = find_duplicates(
        Corpus([EIGHT] * 10_000), np.ones((10_000, 8)), np.arange(10_000)[::-1].copy()
    )
    assert set(found.original) == {9999}
    assert not len(found.pairs)


def test_each_of_many_nested_texts_keeps_its_first_containers():
    words = [f"w{number}" for number in range(70)]
    inner = [" ".join(words[start:end]) for start in range(62) for end in range(start + 8, 71)]
    outer = [" ".join([*words, f"x{number}"]) for number in range(2000)]
    pairs = find_duplicates(Corpus(outer + inner), None, np.arange(2000 + len(inner))).pairs
    assert len(pairs) <= 1_000_000
    assert set(pairs[pairs[:, 0] == 0, 1]) == set(range(2000, 2000 + len(inner)))


def test_truncated_texts_that_end_differently_are_not_duplicates():
    text = "many words " * 200_000
    assert relation([text + "yes", text + "no", text + "yes"]) == {(0, 2), (2, 0)}
