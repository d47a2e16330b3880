"""The commands. Each raises `FileError` for a file that it cannot use."""

import json
from functools import partial
from pathlib import Path

from ..settings import Limits
from .advice import WITHOUT_JUDGMENTS, best_setting
from .comparison import Comparison
from .files import FileError, read_requests
from .judgments import read_judgments
from .report import write_evaluation
from .runs import GRID, run_query
from .summary import Summary
from .terminal import print_evaluation, progress_bar
from .workers import in_workers


def evaluate(
    queries: str,
    limits: Limits,
    qrels: str | None = None,
    columns: str | None = None,
    report: Path | None = None,
    as_json: bool = False,
) -> None:
    _check_outputs({"--report": report}, [queries, qrels])
    judgments = None if qrels is None else read_judgments(qrels, columns)
    comparison = Comparison(GRID, judgments)
    run = partial(run_query, settings=GRID, judgments=judgments, limits=limits)
    with progress_bar() as show:
        for done in in_workers(run, read_requests(queries, limits.max_body_bytes)):
            comparison.add(done)
            show(f"{comparison.queries:,} queries", done.progress)
    _check_scored(comparison, queries, needs_judged=judgments is not None)
    advice = WITHOUT_JUDGMENTS
    if judgments is not None:
        advice = best_setting(comparison.values("alpha_ndcg"), list(comparison.rows()))
    summary = Summary(comparison, advice)
    if as_json:
        print(json.dumps(summary.as_json(), indent=2))
    else:
        print_evaluation(summary)
    if report is not None:
        write_evaluation(report, summary)


def _check_outputs(outputs: dict[str, Path | None], inputs: list[str | None]) -> None:
    """Before the run, which may be long."""
    taken = [Path(path).resolve() for path in inputs if path]
    for flag, path in outputs.items():
        if path is None:
            continue
        if path.is_dir() or not path.parent.is_dir():
            raise FileError(f"{flag} {path} must name a file in a folder that exists.")
        if path.resolve() in taken:
            raise FileError(f"{flag} {path} would overwrite another of your files; rename it.")
        taken.append(path.resolve())


def _check_scored(comparison: Comparison, path: str, needs_judged: bool) -> None:
    if not comparison.queries:
        raise FileError(f"{path} has no queries; write one select request on each line.")
    if needs_judged and not comparison.judged_queries:
        cause = "No query has a relevant item, so nothing can be scored. Ids must match as text."
        raise FileError("\n".join([cause, *comparison.notes()]))
