"""Pays the costs of a first call before any request's budget is running."""

import json
import threading
from functools import cache

import solvers

from ..examples import read_example
from ..reading.vectors import warm_up_reading
from ..settings import Limits
from ..translation.kinds import KINDS
from .job import prepared_job

_WARMING = threading.Lock()


def warm_up() -> None:
    """Only the first call in a process does the work, and any others wait for it."""
    with _WARMING:
        _warm_up()


@cache
def _warm_up() -> None:
    solvers.warm_up()
    warm_up_reading()
    for kind in KINDS:
        prepared_job(kind, json.dumps(read_example(kind)).encode(), Limits()).answer()
