"""`diversifier select` and `diversifier rank`."""

import json
import sys

from .core.context import RequestContext
from .core.profiles import load_profiles
from .errors import RequestError, too_large
from .schemas.parsing import parse_request
from .services.direct import ROUTES, answer
from .services.warm_up import warm_up
from .settings import SolveSettings


def print_answer(route: str, body: bytes, settings: SolveSettings) -> int:
    """The answer goes to standard output; an error, as problem JSON, to standard error."""
    profiles = load_profiles(settings.profiles)
    try:
        if len(body) > settings.max_body_bytes:
            raise too_large(settings.max_body_bytes)
        # A bad request need not wait for the compile, and a good one's budget starts after it.
        parse_request(ROUTES[route][0], body, settings)
        warm_up()
        sys.stdout.buffer.write(answer(route, body, RequestContext(settings, profiles)) + b"\n")
    except RequestError as error:
        print(json.dumps(error.problem()), file=sys.stderr)
        return 1
    return 0
