"""The optional API key."""

import hmac

from app.errors import RequestError
from app.settings import Settings


class ApiKey:
    def __init__(self, settings: Settings) -> None:
        self._key = settings.api_key and settings.api_key.get_secret_value().encode()

    def allows(self, authorization: bytes | None) -> bool:
        if not self._key:
            return True
        scheme, _, token = (authorization or b"").partition(b" ")
        return hmac.compare_digest(token.strip(), self._key) and scheme.lower() == b"bearer"

    def check(self, authorization: bytes | None) -> None:
        if not self.allows(authorization):
            cure = "send the header `Authorization: Bearer <key>`"
            detail = f"The API key is missing or wrong; {cure}."
            raise RequestError(401, "unauthorized", detail, headers={"www-authenticate": "Bearer"})
