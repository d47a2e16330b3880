"""Logs as one JSON object a line, on standard error. No line holds anything from a body."""

import logging
import traceback
from datetime import UTC, datetime
from typing import Any

from pydantic_core import to_json

from .context import RequestContext

log = logging.getLogger("diversifier")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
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


def log_as_json_by_default(level: str) -> None:
    """A host application that has set up logging keeps its own handlers and format."""
    log.setLevel(level.upper())
    if not log.hasHandlers():
        log.addHandler(_json_handler())


def _json_handler() -> logging.Handler:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    return handler


def log_request(context: RequestContext) -> None:
    if not log.isEnabledFor(logging.INFO):
        return
    fields: dict[str, Any] = {
        "request_id": context.request_id,
        "route": context.route,
        "status": context.status,
        "body_bytes": context.body_bytes,
        **{f"{phase}_ms": round(ms, 3) for phase, ms in context.timings.items()},
    }
    if context.refusal:
        fields["reason"] = context.refusal
    elif result := context.result:
        fields |= {
            "algorithm": result.algorithm,
            "stopped_by": result.stopped_by,
            "gap": result.gap,
            "returned": len(result.indices),
            "warnings": [notice.code for notice in context.notices],
        }
    log.info("request", extra={"fields": fields})
