"""Logs as one JSON object a line, on standard error. No line holds anything from a body."""

import logging
import os
import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from pydantic_core import to_json

from app.errors import RequestError
from app.serving.exchange import Exchange

log = logging.getLogger("diversifier")

# A request that was refused unread: when, its id and its route.
Shed = tuple[datetime, str, str]
# Workers share the log, and a pipe keeps only writes of up to 4,096 bytes whole.
_LINES_PER_WRITE = 10


def _line(time: datetime, level: str, logger: str, message: str) -> dict[str, Any]:
    return {"time": time, "level": level, "logger": logger, "pid": os.getpid(), "message": message}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC)
        line = _line(time, record.levelname.lower(), record.name, record.getMessage())
        line |= getattr(record, "fields", {})
        if record.exc_info and (error := record.exc_info[1]):
            # An exception's own message may quote the request, so it is left out.
            frames = traceback.extract_tb(error.__traceback__)
            line["exception"] = type(error).__name__
            line["traceback"] = [f"{f.filename}:{f.lineno} in {f.name}" for f in frames]
        return to_json(line).decode()


def configure_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    threshold = logging.getLevelNamesMapping()[level.upper()]
    logging.basicConfig(level=max(threshold, logging.WARNING), handlers=[handler], force=True)
    logging.captureWarnings(True)
    log.setLevel(threshold)


def log_request(exchange: Exchange) -> None:
    """Written directly: the logging module would cost as much as all the rest of a refusal."""
    if not log.isEnabledFor(logging.INFO):
        return
    fields = _line(datetime.now(UTC), "info", log.name, "request") | {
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
    _write([fields])


def log_shed(requests: list[Shed], error: RequestError) -> None:
    if not log.isEnabledFor(logging.INFO):
        return
    shared = _line(datetime.now(UTC), "info", log.name, "request")
    lines = [
        {
            **shared,
            "time": time,
            "request_id": request_id,
            "route": route,
            "status": error.status,
            "body_bytes": 0,
            "total_ms": 0.0,
            "reason": error.reason,
        }
        for time, request_id, route in requests
    ]
    for start in range(0, len(lines), _LINES_PER_WRITE):
        _write(lines[start : start + _LINES_PER_WRITE])


def _write(lines: list[dict[str, Any]]) -> None:
    with suppress(OSError):
        sys.stderr.write(b"\n".join([*map(to_json, lines), b""]).decode())
