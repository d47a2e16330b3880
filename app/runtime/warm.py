"""Pays the costs of a first call before any request's budget is running."""

import json
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache

from solvers.warm_up import warm_up_selection, warm_up_the_rest

from ..cpus import available_cpus
from ..examples import read_example
from ..reading.vectors import warm_up_reading
from ..settings import Limits
from ..translation.kinds import KINDS
from .job import prepared_job

_WARMING = threading.Lock()
# Loading cached kernels takes less than this, so by then they are being compiled.
_CACHED_SECONDS = 2
# It ends when its standard input closes, so it never outlives this process.
_HELPER = """
import os, threading
threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
from ..translation.kinds import KINDS
from solvers.warm_up import warm_up_the_rest
warm_up_the_rest()
"""


def warm_up() -> None:
    """Only the first call in a process does the work, and any others wait for it."""
    with _WARMING:
        _warm_up()


@cache
def _warm_up() -> None:
    with _the_rest_compiling_on_another_cpu():
        warm_up_selection()
        warm_up_reading()
    warm_up_the_rest()
    for kind in KINDS:
        prepared_job(kind, json.dumps(read_example(kind)).encode(), Limits()).answer()


@contextmanager
def _the_rest_compiling_on_another_cpu() -> Iterator[None]:
    """The helper only fills the cache, so its failure costs nothing but time."""
    with ExitStack() as stack:

        def start_helper() -> None:
            if available_cpus() > 1:
                command = [sys.executable, "-P", "-c", _HELPER]
                with suppress(OSError):
                    helper = subprocess.Popen(
                        command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
                    )
                    stack.callback(stack.enter_context(helper).wait)

        timer = threading.Timer(_CACHED_SECONDS, start_helper)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
