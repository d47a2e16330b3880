"""Spreads the queries over the CPUs, reading only a few ahead."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from itertools import chain, islice

from ..cpus import available_cpus
from ..errors import RequestError
from ..runtime.warm import warm_up
from ..settings import Limits
from .reading.files import FileError, TextFile
from .reading.qrels import Qrels
from .reading.queries import Entry, read_entries
from .trial import Trial, try_settings

# ndeval never frees the pages that it is given, so workers are replaced after this many each.
_QUERIES_PER_WORKER = 500
_AHEAD_PER_WORKER = 4

# Set in each worker, so that the judgments are sent to it once.
_context: tuple[str, Qrels | None, Limits]


def run_trials(file: TextFile, qrels: Qrels | None, limits: Limits) -> Iterator[tuple[int, Trial]]:
    """Each query's line and trial, in the file's order."""
    entries, workers = read_entries(file, limits.max_body_bytes), available_cpus()
    for first in entries:
        warm_up()
        with ProcessPoolExecutor(workers, None, _start, (file.path, qrels, limits)) as pool:
            waiting = deque[Future[tuple[int, Trial]]]()
            for entry in chain([first], islice(entries, workers * _QUERIES_PER_WORKER)):
                waiting.append(pool.submit(_try, entry))
                if len(waiting) > workers * _AHEAD_PER_WORKER:
                    yield waiting.popleft().result()
            yield from (future.result() for future in waiting)


def _start(path: str, qrels: Qrels | None, limits: Limits) -> None:
    global _context
    _context = path, qrels, limits
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    warm_up()


def _end_with_parent() -> None:
    """The workers of a command that was killed would wait for their next query for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _try(entry: Entry) -> tuple[int, Trial]:
    path, qrels, limits = _context
    try:
        return entry.line, try_settings(entry, qrels, limits)
    except RequestError as error:
        # The reader counts lines within the query, which would contradict the file's.
        detail = error.detail.replace(" at line 1, column ", " at column ")
        raise FileError.at(path, entry.line, detail) from None
