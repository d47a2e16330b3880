"""The optional API key."""

import hmac

from ..errors import RequestError
from ..settings import Settings


def check_key(settings: Settings, authorization: str) -> None:
    if settings.api_key is None:
        return
    # Starlette decodes a header as Latin-1, so these are the bytes that were sent.
    scheme, _, token = authorization.encode("latin-1").partition(b" ")
    key = settings.api_key.get_secret_value().encode()
    if not (hmac.compare_digest(token.strip(), key) and scheme.lower() == b"bearer"):
        detail = "The API key is missing or wrong; send the header `Authorization: Bearer <key>`."
        raise RequestError(401, "unauthorized", detail, headers={"www-authenticate": "Bearer"})
