"""What a call can raise."""

from collections.abc import Mapping, Sequence


class DiversifierError(Exception):
    """A call that gave no page. `status` is None if no HTTP answer came."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class RequestError(DiversifierError):
    """The service refused the request. `errors` has the `path` and `message` of each fault."""

    def __init__(
        self, message: str, status: int | None = None, errors: Sequence[Mapping[str, str]] = ()
    ) -> None:
        super().__init__(message, status)
        self.errors = errors


class UnavailableError(DiversifierError):
    """The service is down, late or overloaded. `retry_after` is in seconds, if it gave any."""

    def __init__(
        self, message: str, status: int | None = None, retry_after: int | None = None
    ) -> None:
        super().__init__(message, status)
        self.retry_after = retry_after
