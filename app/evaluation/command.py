"""The commands. Each raises `FileError` for a file that it cannot use."""

import json
import shlex
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from solvers import Profile

from ..core.profiles import load_profiles
from ..settings import Limits, SettingError
from .advice import WITHOUT_JUDGMENTS, best_setting, profile_or_not
from .comparison import Change, Comparison
from .files import FileError, read_requests
from .fitting import FOLDS, fit_and_compare
from .judgments import read_judgments
from .report import write_evaluation, write_fit
from .runs import DEFAULT, GRID, PROFILE, Setting, run_query
from .summary import Summary
from .terminal import print_evaluation, print_fit, progress_bar
from .workers import in_workers

_FLATTERED = "A profile's row is too high if it was fitted on these queries; `fit` cross-validates."
_RELEVANCE_ONLY = (
    "The judgments have no aspects, so the profile is fitted on relevance only. They would teach "
    "it that repeats are good, so it treats repeats as the shipped profile for narrow queries does."
)


def evaluate(
    queries: str,
    limits: Limits,
    qrels: str | None = None,
    columns: str | None = None,
    report: Path | None = None,
    as_json: bool = False,
    profiles: Mapping[str, Profile] = {},
) -> None:
    _check_outputs({"--report": report}, [queries, qrels])
    judgments = None if qrels is None else read_judgments(qrels, columns)
    settings = [*GRID, *(Setting(f"profile {n}", f"profile {n}", {"profile": n}) for n in profiles)]
    comparison = Comparison(settings, judgments)
    run = partial(
        run_query, settings=settings, profiles=profiles, judgments=judgments, limits=limits
    )
    with progress_bar() as show:
        for done in in_workers(run, read_requests(queries, limits.max_body_bytes)):
            comparison.add(done)
            show(f"{comparison.queries:,} queries", done.progress)
    _check_scored(comparison, queries, needs_judged=judgments is not None)
    advice = WITHOUT_JUDGMENTS
    if judgments is not None:
        advice = best_setting(comparison.values("alpha_ndcg"), list(comparison.rows()))
    summary = Summary(comparison, advice, [_FLATTERED] if profiles and judgments else [])
    if as_json:
        print(json.dumps(summary.as_json(), indent=2))
    else:
        print_evaluation(summary)
    if report is not None:
        write_evaluation(report, summary)


def fit(
    queries: str,
    limits: Limits,
    qrels: str,
    out: Path,
    columns: str | None = None,
    report: Path | None = None,
    as_json: bool = False,
) -> None:
    out.parent.mkdir(parents=True, exist_ok=True)
    _check_outputs({"--out": out, "--report": report}, [queries, qrels])
    judgments = read_judgments(qrels, columns)
    with progress_bar() as show:
        requests = read_requests(queries, limits.max_body_bytes)
        fitted = fit_and_compare(requests, out.stem, judgments, limits, show)
    comparison = fitted.comparison
    _check_scored(comparison, queries, needs_judged=True)
    fitted.profile.save(out)

    alpha_ndcg = comparison.values("alpha_ndcg")
    notes = [] if judgments.has_aspects else [_RELEVANCE_ONLY]
    summary = Summary(comparison, profile_or_not(alpha_ndcg), notes)
    summary.scope += f" The profile's row is cross-validated, in {FOLDS} folds."
    commands = _commands(out)
    if as_json:
        over_default = Change.of(alpha_ndcg[:, PROFILE] - alpha_ndcg[:, DEFAULT])
        more = {
            "profile": str(out),
            "relevance_only": not judgments.has_aspects,
            "against_default": over_default.as_json(),
            "commands": commands,
        }
        print(json.dumps(summary.as_json() | more, indent=2))
    else:
        print_fit(summary, out, commands)
    if report is not None:
        write_fit(report, summary, fitted, commands)


def _commands(out: Path) -> list[str]:
    """To serve the profile and try it."""
    folder, commands = out.parent, []
    if out.suffix != ".json" or not _holds_only_profiles(folder):
        folder /= "profiles"
        commands = [["mkdir", "-p", str(folder)], ["cp", str(out), f"{folder / out.stem}.json"]]
    items = [{"id": 1, "score": 2, "text": "red shoes"}, {"id": 2, "score": 1, "text": "boots"}]
    body = json.dumps({"profile": out.stem, "query": "shoes", "items": items})
    commands.append(["diversifier", "serve", "--profiles", str(folder)])
    commands.append(["curl", "http://127.0.0.1:8000/v1/select", "-d", body])
    return list(map(shlex.join, commands))


def _holds_only_profiles(folder: Path) -> bool:
    """Any other JSON file in it would stop the service from starting."""
    # A large file is no profile, and may be the queries.
    if any(file.stat().st_size > 2**20 for file in folder.glob("*.json")):
        return False
    try:
        load_profiles(folder)
    except SettingError:
        return False
    return True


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
