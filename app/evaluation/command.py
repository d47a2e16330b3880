"""Wires the files to the trials, and the findings to the screen."""

import json
import sys
from pathlib import Path

from ..settings import Limits
from .findings import Findings
from .output.report import write_report
from .output.terminal import print_findings, progress_bar
from .reading.files import FileError, open_text
from .reading.qrels import Qrels, read_qrels
from .tally import Tally
from .workers import run_trials


def evaluate(
    queries: str, qrels: str | None, report: Path | None, as_json: bool, limits: Limits
) -> int:
    """The exit status. What is wrong with a file goes to standard error."""
    try:
        if report is not None:
            _check_destination(report, [queries, qrels or "-"])
        tally = _tally(queries, None if qrels is None else _judgments(qrels), limits)
    except FileError as error:
        print(f"diversifier: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    findings = Findings.of(tally)
    if as_json:
        print(json.dumps(findings.as_json(), indent=2))
    else:
        print_findings(findings)
    if report is not None:
        write_report(report, findings, tally)
    return 0


def _check_destination(report: Path, inputs: list[str]) -> None:
    """Before the run, which may be long."""
    if report.is_dir() or not report.parent.is_dir():
        raise FileError(f"--report {report} must name a file in a folder that exists.")
    if report.resolve() in (Path(path).resolve() for path in inputs):
        raise FileError(f"--report {report} would overwrite an input; name another file.")


def _judgments(path: str) -> Qrels:
    with open_text(path) as file:
        return read_qrels(file)


def _tally(path: str, qrels: Qrels | None, limits: Limits) -> Tally:
    tally = Tally(qrels)
    with open_text(path) as file, progress_bar() as advance:
        for line, trial in run_trials(file, qrels, limits):
            tally.add(line, trial)
            advance(tally.queries, file.share_read())
    if not tally.queries:
        raise FileError(f"{path} has no queries; write one select request on each line.")
    if qrels is not None and not tally.judged:
        cause = "No query has a relevant item, so nothing can be scored. Ids must match as text."
        raise FileError("\n".join([cause, *tally.notes()]))
    return tally
