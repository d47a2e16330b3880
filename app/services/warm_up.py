"""Pays the costs of a first call before any request's budget is running."""

import json
import threading
from functools import cache

import solvers

from ..core.context import RequestContext
from ..examples import read_example
from .direct import ROUTES, answer

_WARMING = threading.Lock()


def warm_up() -> None:
    """Only the first call in a process does the work, and any others wait for it."""
    with _WARMING:
        _warm_up()


@cache
def _warm_up() -> None:
    solvers.warm_up()
    for route in ROUTES:
        answer(route, json.dumps(read_example(route)).encode(), RequestContext())
