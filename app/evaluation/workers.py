"""Spreads work over the CPUs, reading only a little ahead."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from typing import Any, TypeVar

from ..cpus import available_cpus
from ..services.warm_up import warm_up

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_AHEAD_PER_WORKER = 4

# Set once in each worker, since it holds all the judgments.
_function: Callable[[Any], Any]


def in_workers(function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
    """`map`, in processes whose solvers are loaded."""
    workers = available_cpus()
    with ProcessPoolExecutor(workers, initializer=_start, initargs=(function,)) as pool:
        waiting = deque[Future[Outcome]]()
        for task in tasks:
            if not waiting:
                # Before the workers start, so that the solvers are compiled once.
                warm_up()
            waiting.append(pool.submit(_call, task))
            if len(waiting) > workers * _AHEAD_PER_WORKER:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _start(function: Callable[[Any], Any]) -> None:
    global _function
    _function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    warm_up()


def _end_with_parent() -> None:
    """The workers of a command that was killed would wait for their next task for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(task: Any) -> Any:
    return _function(task)
