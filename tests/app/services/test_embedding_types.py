"""Base64 of each type is read when it is named, and recognised when it is not."""

import base64

import numpy as np
import pytest

from app.services.embedding_types import doubt_about_float32
from benchmarks.packing import KINDS, packed, unpacked
from tests.app.helpers import ask, make_items, refusal, send, warnings_of

VECTORS = np.random.default_rng(0).normal(size=(12, 64))


def items_of(embeddings):
    return [{"id": number, "embedding": each} for number, each in enumerate(embeddings)]


def in_base64(kind, vectors=VECTORS):
    return items_of(base64.b64encode(row).decode() for row in packed(vectors, kind))


@pytest.mark.parametrize("kind", KINDS)
def test_a_named_type_gives_the_page_of_its_numbers(client, kind):
    fields = {"k": 4, "metric": "euclidean", "embedding_type": kind}
    numbers, encoded = items_of(unpacked(VECTORS, kind).tolist()), in_base64(kind)
    expected = ask(client, "/v1/select", items=numbers, **fields)["objective"]
    # Mixed with lists, the order and the sign of the bits matter too.
    for items in (encoded, encoded[:6] + numbers[6:]):
        answer = ask(client, "/v1/select", items=items, **fields)
        assert (answer["objective"], answer["warnings"]) == (expected, [])


@pytest.mark.parametrize("kind", KINDS[1:])
@pytest.mark.parametrize("dimensions", [64, 200, 3072])
@pytest.mark.parametrize("scale", [0.02, 1])
def test_a_type_that_was_not_named_is_suggested(client, kind, dimensions, scale):
    vectors = np.random.default_rng(1).normal(0, scale, (12, dimensions))
    said = send(client, "/v1/select", items=in_base64(kind, vectors)).text
    assert f"`embedding_type`: {kind}." in said


@pytest.mark.parametrize("kind", ["float64", "float32_be", "float16"])
def test_round_numbers_are_recognised_too(client, kind):
    items = in_base64(kind, np.array([item["embedding"] for item in make_items()]))
    assert (
        f"look like {kind};"
        in warnings_of(ask(client, "/v1/select", items=items))["doubtful_embeddings"]
    )


@pytest.mark.parametrize("kind", [None, "int8", "bits"])
@pytest.mark.parametrize("dimensions", [2, 3, 64, 1024])
@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_hex_digits_are_named_and_never_read_as_base64(client, kind, dimensions, case):
    vectors = np.random.default_rng(0).normal(size=(12, dimensions))
    items = items_of(case(row.hex()) for row in packed(vectors, "int8"))
    path, message = refusal(client, "/v1/select", items=items, embedding_type=kind)
    assert (path, message[:6]) == ("items[0].embedding", "is hex")


def test_sparse_base64_is_not_taken_for_hex(client):
    items = items_of(base64.b64encode(row).decode() for row in np.eye(12, dtype="i1")[2::3])
    assert ask(client, "/v1/select", items=items, embedding_type="int8")["warnings"] == []


def test_one_nan_is_only_that(client):
    vectors = VECTORS.copy()
    vectors[0, 0] = np.nan
    assert (
        "embedding_type"
        not in refusal(client, "/v1/select", items=in_base64("float32", vectors))[1]
    )


SHAPES = {
    "normal": lambda x: x,
    "tiny": lambda x: x * 1e-35,
    "huge": lambda x: x * 1e35,
    "rectified": lambda x: np.maximum(x, 0),
    "signs": np.sign,
    "one-hot": lambda x: x == x.max(axis=1, keepdims=True),
    "counts": lambda x: np.round(abs(x) * 20),
    "two decimals": lambda x: x.round(2),
    "from float16": lambda x: x.astype(np.float16),
    "probabilities": lambda x: np.exp(8 * x) / np.exp(8 * x).sum(axis=1, keepdims=True),
    "mixed units": lambda x: x * 10.0 ** (np.arange(x.shape[1]) % 12 - 4),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_odd_float32_is_not_doubted(shape):
    rng = np.random.default_rng(0)
    for _ in range(200):
        size = rng.choice([3, 10, 100]), rng.choice([8, 12, 16, 384])
        assert not doubt_about_float32(packed(SHAPES[shape](rng.normal(size=size)), "float32")), (
            size
        )


def test_a_few_small_float32_vectors_are_not_doubted():
    rng = np.random.default_rng(0)
    for _ in range(1000):
        vectors = rng.normal(size=rng.integers(1, 6, 2)).round(rng.integers(1, 9))
        assert not doubt_about_float32(packed(vectors, "float32")), vectors


def test_real_float32_is_never_doubted_and_any_other_type_is_named(data):
    vectors = np.load(data / "ambient" / "embeddings.npy")
    for pool in np.split(vectors[:4400], 220):
        assert doubt_about_float32(packed(pool, "float32")) is None
        for kind in KINDS[1:]:
            assert f"look like {kind};" in doubt_about_float32(packed(pool, kind))
