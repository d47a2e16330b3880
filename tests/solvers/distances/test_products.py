import threading

import numpy as np
import pytest

from solvers.distances import products
from solvers.distances.products import fill_products, share_large_products


@pytest.fixture(autouse=True)
def unshared(monkeypatch):
    monkeypatch.setattr(products, "_may_share", None)


def vectors(count, dtype=np.float32):
    return np.random.default_rng(count).normal(size=(count, 771)).astype(dtype)


def product(left, right):
    out = np.full((len(left), len(right)), np.nan, left.dtype)
    fill_products(left, right, out)
    return out


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_large_product_is_right_and_has_the_same_bits_when_shared(dtype):
    left, right = vectors(201, dtype), vectors(1001, dtype)
    alone = product(left, right)
    share_large_products(when=lambda: True)
    assert np.array_equal(product(left, right), alone)
    expected = np.einsum("ik,jk->ij", left, right, dtype=np.float64)
    assert np.abs(alone - expected).max() < 10_000 * np.finfo(dtype).eps


@pytest.mark.parametrize(
    ("rows", "may_share", "threads"),
    [(201, True, 2), (201, False, 1), (201, None, 1), (20, True, 1)],
)
def test_only_a_large_product_takes_a_thread_and_only_if_allowed(
    monkeypatch, rows, may_share, threads
):
    seen, matmul, before = set(), np.matmul, set(threading.enumerate())

    def watched(*arguments, **options):
        seen.add(threading.get_ident())
        return matmul(*arguments, **options)

    monkeypatch.setattr(np, "matmul", watched)
    if may_share is not None:
        share_large_products(when=lambda: may_share)
    product(vectors(rows), vectors(1001))
    assert len(seen) == threads
    assert set(threading.enumerate()) <= before


def test_a_failure_on_the_second_thread_is_raised(monkeypatch):
    def fail_elsewhere(*_, **__):
        if threading.current_thread() is not caller:
            raise MemoryError

    caller = threading.current_thread()
    monkeypatch.setattr(np, "matmul", fail_elsewhere)
    share_large_products(when=lambda: True)
    with pytest.raises(MemoryError):
        product(vectors(201), vectors(1001))
