import asyncio
import threading
from functools import partial

from app.serving.lane import Lane


def test_a_lane_keeps_order_and_survives_a_failing_step():
    async def run():
        lane, is_open, done = Lane("test", 1), threading.Event(), []
        steps = [is_open.wait, lambda: done.append(1), lambda: 1 / 0, lambda: done.append(2)]
        outcomes = asyncio.gather(*map(lane.run, steps), return_exceptions=True)
        while lane.waiting > 3:
            await asyncio.sleep(0.001)
        assert done == []
        is_open.set()
        failure = (await outcomes)[2]
        lane.close()
        return done, type(failure), lane.expected_wait_ms()

    assert asyncio.run(run()) == ([1, 2], ZeroDivisionError, 0)


def test_a_crowd_of_steps_each_run_once_on_no_more_threads_than_the_lane_has():
    threads, done = set(), []

    def step(number):
        threads.add(threading.get_ident())
        done.append(number)
        return number

    async def run():
        lane = Lane("test", 2)
        outcomes = await asyncio.gather(*(lane.run(partial(step, n)) for n in range(5000)))
        lane.close()
        return outcomes

    assert asyncio.run(run()) == sorted(done) == list(range(5000))
    assert len(threads) <= 2
    assert threading.get_ident() not in threads
