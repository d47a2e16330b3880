"""Answers one request without a server."""

import json
import sys

from .errors import RequestError
from .runtime.job import prepared_job
from .runtime.warm import warm_up
from .settings import Limits


def print_answer(kind: str, body: bytes, limits: Limits) -> int:
    """The answer goes to standard output; an error, as problem JSON, to standard error."""
    try:
        # A bad request need not wait for the compile, and a good one's budget starts after it.
        prepared_job(kind, body, limits)
        warm_up()
        sys.stdout.buffer.write(prepared_job(kind, body, limits).answer() + b"\n")
    except RequestError as error:
        print(json.dumps(error.problem()), file=sys.stderr)
        return 1
    return 0
