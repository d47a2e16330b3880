from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest

from app.errors import RequestError
from app.runtime import pool, scheduler
from app.runtime.job import Job
from app.settings import Settings


@pytest.fixture
def clock(monkeypatch):
    time = SimpleNamespace(seconds=100.0)
    for module in (scheduler, pool):
        monkeypatch.setattr(module, "now", lambda: time.seconds)
    return time


def test_after_a_refusal_five_steady_clients_are_still_served(clock, monkeypatch):
    deciding, late = scheduler.Scheduler(Settings()), Job(Settings(), b"")
    monkeypatch.setattr(Job, "elapsed_ms", 1000)

    def admit_beside(others):
        deciding.quick.jobs = [late] * others
        return deciding.admit(deciding.quick, 50)

    assert admit_beside(9) is deciding.quick
    for others in (10, 9):
        with pytest.raises(RequestError):
            admit_beside(others)
    assert admit_beside(4) is deciding.quick


def with_jobs(count):
    deciding = scheduler.Scheduler(Settings())
    deciding.quick.jobs = [SimpleNamespace(elapsed_ms=0)] * count
    return deciding


@contextmanager
def bodies_arriving(deciding, size=10_000, count=100):
    with ExitStack() as stack:
        for _ in range(count):
            stack.enter_context(deciding.pool_for(size).expecting())
        yield


def in_overload(jobs):
    deciding = with_jobs(100)
    assert not deciding.takes_unread(10_000)
    del deciding.quick.jobs[jobs:]
    return deciding


@pytest.mark.parametrize(
    ("jobs", "bodies", "seconds", "is_taken"),
    [(3, 100, 0, False), (2, 100, 0, True), (3, 100, 0.05, True), (60, 8, 0, True)],
    ids=["many behind a queue", "no queue", "slow ones", "a few"],
)
def test_bodies_on_their_way_can_start_an_overload(clock, jobs, bodies, seconds, is_taken):
    deciding = with_jobs(jobs)
    with bodies_arriving(deciding, count=bodies):
        clock.seconds += seconds
        assert deciding.takes_unread(10_000) is is_taken


def test_during_an_overload_even_slow_bodies_count(clock):
    deciding = in_overload(3)
    with bodies_arriving(deciding):
        clock.seconds += 0.05
        assert not deciding.takes_unread(10_000)
    assert deciding.takes_unread(10_000)


def test_large_bodies_on_their_way_get_no_ordinary_one_refused(clock):
    deciding = in_overload(3)
    with bodies_arriving(deciding, size=10_000_000):
        assert deciding.takes_unread(10_000)


def test_slow_uploads_get_nobody_refused(clock):
    deciding = with_jobs(3)
    with bodies_arriving(deciding):
        clock.seconds += 0.1
        deciding.quick.jobs *= 100
        assert not deciding.takes_unread(10_000)
        del deciding.quick.jobs[3:]
        clock.seconds += 0.2
        assert deciding.takes_unread(10_000)


def test_uploads_alone_do_not_prolong_an_overload(clock):
    deciding = in_overload(0)
    clock.seconds += 0.2
    with bodies_arriving(deciding):
        assert not deciding.takes_unread(10_000)
        clock.seconds += 0.1
        assert deciding.takes_unread(10_000)


def test_an_overload_allows_a_shorter_wait_than_a_burst(clock):
    deciding = with_jobs(0)

    def takes_after(wait_ms):
        deciding.quick.jobs = [SimpleNamespace(elapsed_ms=wait_ms)] * 10
        return deciding.takes_unread(10_000)

    assert [takes_after(ms) for ms in (29, 31, 29, 19)] == [True, False, False, True]
    clock.seconds += 0.3
    assert takes_after(29)


def test_a_compressed_body_is_judged_by_the_budget_before_it(clock):
    deciding = with_jobs(100)
    deciding.admit_body(b'{"time_budget_ms": 1000}')
    assert deciding.admit_compressed(deciding.quick) is deciding.quick
    with pytest.raises(RequestError):
        deciding.admit_body(b"{}")
    with pytest.raises(RequestError):
        deciding.admit_compressed(deciding.quick)
