"""`diversifier select` and `diversifier rank`."""

import json
import sys

from .core.context import RequestContext
from .errors import RequestError, too_large
from .schemas.parsing import parse_request
from .services.direct import ROUTES, answer
from .services.warm_up import warm_up
from .settings import Limits


def print_answer(route: str, body: bytes, limits: Limits) -> int:
    """The answer goes to standard output; an error, as problem JSON, to standard error."""
    try:
        if len(body) > limits.max_body_bytes:
            raise too_large(limits.max_body_bytes)
        # A bad request need not wait for the compile, and a good one's budget starts after it.
        parse_request(ROUTES[route][0], body, limits)
        warm_up()
        sys.stdout.buffer.write(answer(route, body, RequestContext(limits)) + b"\n")
    except RequestError as error:
        print(json.dumps(error.problem()), file=sys.stderr)
        return 1
    return 0
