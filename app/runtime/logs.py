"""Logs as one JSON object a line, on standard error. No line holds anything from a body."""

import logging
import traceback
from datetime import UTC, datetime
from typing import Any

from pydantic_core import to_json

from .exchange import Exchange

log = logging.getLogger("diversifier")

# Workers share the log, and a pipe keeps only writes of up to 4,096 bytes whole.
_LINES_PER_WRITE = 10


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
        }
        if batch := getattr(record, "batch", None):
            return b"\n".join([to_json(line | fields) for fields in batch]).decode()
        line |= getattr(record, "fields", {})
        if record.exc_info and (error := record.exc_info[1]):
            # An exception's own message may quote the request, so it is left out.
            frames = traceback.extract_tb(error.__traceback__)
            line["exception"] = type(error).__name__
            line["traceback"] = [f"{f.filename}:{f.lineno} in {f.name}" for f in frames]
        return to_json(line).decode()


def log_everything_as_json(level: str) -> None:
    """For a process that is ours. Other libraries log only their warnings and errors."""
    log.setLevel(level.upper())
    logging.basicConfig(
        level=max(log.level, logging.WARNING), handlers=[_json_handler()], force=True
    )
    logging.captureWarnings(True)
    # No line names these, so no record need look them up.
    logging.logThreads = logging.logMultiprocessing = False
    logging._srcfile = None  # as the logging HOWTO advises


def log_as_json_by_default(level: str) -> None:
    """A host application that has set up logging keeps its own handlers and format."""
    log.setLevel(level.upper())
    if not log.hasHandlers():
        log.addHandler(_json_handler())


def _json_handler() -> logging.Handler:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    return handler


def log_request(exchange: Exchange) -> None:
    if log.isEnabledFor(logging.INFO):
        log.info("request", extra={"fields": _fields(exchange)})


def log_requests(exchanges: list[Exchange]) -> None:
    """A line for each, with the time of its answer. Only our own formatter can take a batch."""
    if not log.isEnabledFor(logging.INFO):
        return
    if all(isinstance(h.formatter, JsonFormatter) for h in (*log.handlers, *logging.root.handlers)):
        lines = [_fields(each) | {"time": each.answered_at} for each in exchanges]
        for start in range(0, len(lines), _LINES_PER_WRITE):
            log.info("request", extra={"batch": lines[start : start + _LINES_PER_WRITE]})
    else:
        for exchange in exchanges:
            log_request(exchange)


def _fields(exchange: Exchange) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "request_id": exchange.request_id,
        "route": exchange.route,
        "status": exchange.status,
        "body_bytes": exchange.body_bytes,
        **{f"{name}_ms": round(ms, 3) for name, ms in exchange.phases_ms.items()},
    }
    if exchange.refusal:
        fields["reason"] = exchange.refusal
    elif exchange.job and (result := exchange.job.result):
        fields |= {
            "algorithm": result.algorithm,
            "stopped_by": result.stopped_by,
            "gap": result.gap,
            "returned": len(result.indices),
            "warnings": [notice.code for notice in (*result.notices, *exchange.job.notices)],
        }
    return fields
