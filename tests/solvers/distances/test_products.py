import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from solvers.distances import products
from solvers.distances.products import fill_products, share_large_products


@pytest.fixture(autouse=True)
def unshared(monkeypatch):
    monkeypatch.setattr(products, "_may_share", None)
    monkeypatch.setattr(products, "_helper", products._Helper())


def vectors(count, dtype=np.float32):
    return np.random.default_rng(count).normal(size=(count, 771)).astype(dtype)


def product(left, right):
    out = np.full((len(left), len(right)), np.nan, left.dtype)
    fill_products(left, right, out)
    return out


def in_step(monkeypatch):
    """Makes each part wait for the other to begin. Returns the threads that have worked on one."""
    workers, matmul, both = [], np.matmul, threading.Barrier(2, timeout=30)

    def watched(*arguments, **options):
        workers.append(threading.current_thread())
        both.wait()
        return matmul(*arguments, **options)

    monkeypatch.setattr(np, "matmul", watched)
    share_large_products(when=lambda: True)
    return workers


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_large_product_is_right_and_has_the_same_bits_when_shared(monkeypatch, dtype):
    left, right = vectors(201, dtype), vectors(1001, dtype)
    alone = product(left, right)
    workers = in_step(monkeypatch)
    assert np.array_equal(product(left, right), alone)
    assert len(set(workers)) == 2
    expected = np.einsum("ik,jk->ij", left, right, dtype=np.float64)
    assert np.abs(alone - expected).max() < 10_000 * np.finfo(dtype).eps


@pytest.mark.parametrize(("rows", "may_share"), [(201, False), (201, None), (20, True)])
def test_only_a_large_product_takes_a_thread_and_only_if_allowed(rows, may_share):
    before = set(threading.enumerate())
    if may_share is not None:
        share_large_products(when=lambda: may_share)
    product(vectors(rows), vectors(1001))
    assert set(threading.enumerate()) <= before


def test_each_caller_keeps_its_own_helper_for_as_long_as_it_lives(monkeypatch):
    workers = in_step(monkeypatch)
    product(vectors(201), vectors(1001))
    product(vectors(201), vectors(1001))
    ours = set(workers)
    with ThreadPoolExecutor(1) as other:
        other.submit(product, vectors(201), vectors(1001)).result()
    theirs = set(workers) - ours
    assert (len(ours), len(theirs)) == (2, 2)
    for thread in theirs:
        thread.join(30)
        assert not thread.is_alive()


def test_a_helper_that_does_not_begin_is_not_waited_for():
    left, right, release = vectors(201), vectors(1001), threading.Event()
    alone = product(left, right)
    share_large_products(when=lambda: True)
    held_up = products._helper.offer(lambda: release.wait(30))
    assert np.array_equal(product(left, right), alone)
    assert not held_up.done()
    release.set()


def test_a_refused_thread_costs_no_answer_and_leaves_no_work_behind(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    left, right = vectors(201), vectors(1001)
    alone = product(left, right)
    share_large_products(when=lambda: True)
    with monkeypatch.context() as limited:
        limited.setattr(threading.Thread, "start", refuse)
        unhelped = product(left, right)
    assert np.array_equal(unhelped, alone)
    workers = in_step(monkeypatch)
    assert np.array_equal(product(left, right), alone)
    assert len(workers) == 2


def test_a_failure_on_the_second_thread_is_raised(monkeypatch):
    def fail_elsewhere(*_, **__):
        if threading.current_thread() is not caller:
            raise MemoryError

    caller = threading.current_thread()
    monkeypatch.setattr(np, "matmul", fail_elsewhere)
    in_step(monkeypatch)
    with pytest.raises(MemoryError):
        product(vectors(201), vectors(1001))
