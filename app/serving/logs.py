"""Logs as one JSON object a line, on standard error. No line holds anything from a body."""

import logging
import os
import sys
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from pydantic_core import to_json

from app.serving.exchange import Exchange

log = logging.getLogger("diversifier")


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
    with suppress(OSError):
        sys.stderr.write(to_json(fields).decode() + "\n")
