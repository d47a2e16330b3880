"""Every setting of the service, and how it is read from the environment and from flags."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    DirectoryPath,
    Field,
    HttpUrl,
    SecretStr,
    ValidationError,
    model_validator,
)

from .cpus import available_cpus

PREFIX = "DIVERSIFIER_"
MIB = 2**20


def _root_path(sent: str) -> str:
    if not re.fullmatch(r"[\w.~%/-]*", sent, re.ASCII):
        raise ValueError("must be only a path, such as /diversifier")
    return f"/{sent.strip('/')}".rstrip("/")


def _without_password(url: HttpUrl) -> HttpUrl:
    if url.username or url.password:
        raise ValueError(f"must hold no user or password; set {variable('scorer_key')}")
    return url


def _fit_for_a_header(key: SecretStr) -> SecretStr:
    if not re.fullmatch(r"[!-~]+", key.get_secret_value()):
        raise ValueError("must be the key alone, in ASCII and without spaces")
    return key


def _not_empty(sent: object) -> object:
    if sent == "":
        raise ValueError("is empty; name a folder, or leave it unset")
    return sent


RootPath = Annotated[str, AfterValidator(_root_path)]
Positive = Annotated[int, Field(gt=0)]
LogLevel = Annotated[Literal["info", "warning", "error"], BeforeValidator(str.lower)]


class Limits(BaseModel):
    """The largest request that is answered."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    max_body_bytes: Positive = Field(
        default=128 * MIB, description="Body size, also after decompression."
    )
    max_items: Positive = Field(default=10_000, description="Items in a request.")
    max_dimensions: Positive = Field(default=4_096, description="Numbers in one embedding.")
    max_distance_items: Positive = Field(
        default=2_000, description="Items in a request with distances."
    )
    max_k: Positive = Field(default=1_000, description="Items that select returns.")
    max_topics: Positive = Field(default=10_000, description="Distinct topics in a request.")
    max_time_budget_ms: Positive = Field(default=60_000, description="The longest time budget.")
    max_numbers: Positive = Field(
        default=32_000_000,
        description="Numbers in all the vectors of a request: items × dimensions.",
    )
    max_text_chars: Positive = Field(
        default=32_000_000, description="Characters in all the texts of a request."
    )
    max_json_values: Positive = Field(
        default=2_000_000, description="JSON values in a body, not counting the numbers in vectors."
    )


class SolveSettings(Limits):
    """What answering a request depends on, with or without a server."""

    profiles: Annotated[DirectoryPath, BeforeValidator(_not_empty)] | None = Field(
        default=None, description="A folder of profiles, each NAME.json, that requests may name."
    )


class Settings(SolveSettings):
    host: str = Field(default="127.0.0.1", description="The address to listen on.")
    port: int = Field(
        default=8000, ge=0, le=65535, description="The port to listen on; 0 picks one."
    )
    workers: Positive = Field(
        default_factory=available_cpus, description="Processes; by default, one for each CPU."
    )
    root_path: RootPath | None = Field(
        default=None, description="The prefix under which a proxy serves the service."
    )
    api_key: SecretStr | None = Field(
        default=None, min_length=1, description="If set, callers must send it as a Bearer token."
    )
    scorer_url: Annotated[HttpUrl, AfterValidator(_without_password)] | None = Field(
        default=None, description="A Cohere-style reranker, on whose scores rerank diversifies."
    )
    scorer_key: Annotated[SecretStr, AfterValidator(_fit_for_a_header)] | None = Field(
        default=None, description="The scorer's Bearer token."
    )
    scorer_model: str | None = Field(
        default=None, min_length=1, description="The model to ask the scorer for."
    )
    scorer_timeout_ms: Positive = Field(
        default=10_000, description="How long to wait for the scorer."
    )
    max_queue: Positive = Field(default=256, description="Requests that a worker holds at once.")
    max_queue_ms: Positive = Field(
        default=1_000, description="New requests are refused while one has waited this long."
    )
    max_long_solves: Positive = Field(
        default=4, description="Solves that are large, or have a budget over 100 ms, run at once."
    )
    max_bytes_in_flight: Positive = Field(
        default=256 * MIB, description="Bytes of request bodies that a worker holds at once."
    )
    body_timeout_ms: Positive = Field(
        default=10_000, description="How long a body may take to deliver its next 64 KiB."
    )
    keep_alive_seconds: Positive = Field(
        default=75, description="How long an idle connection stays open."
    )
    drain_seconds: int = Field(
        default=0,
        ge=0,
        description="How long to go on serving, with /readyz failing, after SIGTERM.",
    )
    log_level: LogLevel = Field(
        default="info", description="info, warning or error. At info, each request is logged."
    )

    @model_validator(mode="after")
    def _largest_body_fits(self) -> Self:
        if self.max_bytes_in_flight < self.max_body_bytes:
            raise ValueError(
                f"{variable('max_bytes_in_flight')} is below {variable('max_body_bytes')}; "
                "raise it, or the largest body could never be read"
            )
        return self

    @model_validator(mode="after")
    def _scorer_has_a_url(self) -> Self:
        if self.scorer_url is None and (self.scorer_key or self.scorer_model):
            raise ValueError(
                f"The scorer's key or model is set, but {variable('scorer_url')} is not; "
                "set it, or nothing would be scored"
            )
        return self

    @property
    def limits(self) -> Limits:
        return Limits(**self.model_dump(include=set(Limits.model_fields)))


class SettingError(Exception):
    """A setting that the service cannot start with; the message names it."""


def variable(name: str) -> str:
    return PREFIX + name.upper()


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def read_settings(environment: Mapping[str, str], flags: Mapping[str, str]) -> Settings:
    """Flags win over variables."""
    try:
        return Settings.model_validate({**_from_variables(environment), **flags})
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            names = (f"{variable(str(name))} ({flag(str(name))}): " for name in fault["loc"][:1])
            lines.append("".join(names) + fault["msg"].removeprefix("Value error, "))
        raise SettingError("\n".join(lines)) from None


def _from_variables(environment: Mapping[str, str]) -> dict[str, str]:
    values = {}
    for key, value in environment.items():
        name = key.removeprefix(PREFIX).lower()
        # Kubernetes sets DIVERSIFIER_PORT=tcp://… and more for a Service named "diversifier".
        if not key.startswith(PREFIX) or value.startswith("tcp://"):
            continue
        if name in Settings.model_fields:
            # A secret made from a file usually ends in a newline.
            values[name] = value.strip()
        elif nearest := get_close_matches(name, Settings.model_fields, n=1, cutoff=0.7):
            raise SettingError(f"{key} is not a setting. Did you mean {variable(nearest[0])}?")
    return values
