"""Answers one request without a server."""

import json
import sys

from app.errors import RequestError, too_large
from app.job import Job
from app.routes import ROUTES, Route
from app.settings import Limits
from app.warm import warm_up


def print_answer(route_name: str, body: bytes, limits: Limits) -> int:
    """The answer goes to standard output; an error, as problem JSON, to standard error."""
    route = next(route for route in ROUTES if route.name == route_name)
    try:
        # A bad request need not wait for the compile, and a good one's budget starts after it.
        _prepared(route, body, limits)
        warm_up()
        sys.stdout.buffer.write(_prepared(route, body, limits).answer() + b"\n")
    except RequestError as error:
        print(json.dumps(error.problem()), file=sys.stderr)
        return 1
    return 0


def _prepared(route: Route, body: bytes, limits: Limits) -> Job:
    if len(body) > limits.max_body_bytes:
        raise too_large(limits.max_body_bytes)
    job = Job(route, limits, body)
    job.decompress(limits.max_body_bytes)
    job.prepare()
    return job
