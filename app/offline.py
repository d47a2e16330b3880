"""Answers one request without a server."""

import json
import sys

from app.errors import RequestError, too_large
from app.job import Job
from app.routes import ROUTES
from app.settings import Limits
from app.warm import warm_up


def print_answer(route_name: str, body: bytes, limits: Limits) -> int:
    """The answer goes to standard output; an error, as problem JSON, to standard error."""
    route = next(route for route in ROUTES if route.name == route_name)
    warm_up()
    try:
        if len(body) > limits.max_body_bytes:
            raise too_large(limits.max_body_bytes)
        job = Job(route, limits, body)
        job.decompress(limits.max_body_bytes)
        job.prepare()
        sys.stdout.buffer.write(job.answer() + b"\n")
    except RequestError as error:
        print(json.dumps(error.problem()), file=sys.stderr)
        return 1
    return 0
