"""The `diversifier` command."""

import argparse
import os
import sys
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from . import VERSION
from .server.start import prepared_process, serve
from .settings import Limits, SettingError, Settings, SolveSettings, flag, read_settings, variable


def main() -> int:
    parser = _parser()
    flags = vars(parser.parse_args())
    command, file = flags.pop("command"), flags.pop("file", "-")
    options = {name: flags.pop(name) for name in list(flags) if name not in Settings.model_fields}
    try:
        settings = read_settings(os.environ, flags)
        if command in ("evaluate", "fit"):
            return _evaluate_or_fit(command, file, settings, **options)
        if command != "serve":
            return _answer(command, _read(file, settings.max_body_bytes + 1), settings)
        status = serve(settings)
    except (SettingError, OSError) as error:
        parser.exit(2, f"{parser.prog}: {error}\n")
    # A compile cannot be interrupted, and an orderly exit would crash beneath it.
    os._exit(status)


def _read(file: str, most: int) -> bytes:
    with sys.stdin.buffer if file == "-" else open(file, "rb") as source:
        return source.read(most)


def _answer(kind: str, body: bytes, settings: SolveSettings) -> int:
    with prepared_process():
        from .offline import print_answer

        return print_answer(kind, body, settings)


def _evaluate_or_fit(name: str, queries: str, settings: SolveSettings, **options: Any) -> int:
    with prepared_process():
        from .core.profiles import load_profiles

        try:
            from .evaluation.command import evaluate, fit
            from .evaluation.files import FileError
        except ModuleNotFoundError as error:
            raise SettingError(
                f"{name} needs {error.name}, which comes with the extra `evaluate`. "
                'In the project\'s folder, run: pip install ".[evaluate]"'
            ) from None
        try:
            if name == "fit":
                fit(queries, settings, **options)
            else:
                evaluate(queries, settings, profiles=load_profiles(settings.profiles), **options)
        except FileError as error:
            print(f"diversifier: {error}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="diversifier", description="Relevant, varied search pages within a time budget."
    )
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True)
    epilog = f"Each flag is also a variable: --max-items is {variable('max_items')}."
    _add_flags(commands.add_parser("serve", help="start the service", epilog=epilog), Settings)
    for name in ("select", "rank"):
        command = commands.add_parser(name, help=f"answer one /v1/{name} request", epilog=epilog)
        command.add_argument(
            "file", nargs="?", default="-", help="JSON; by default, standard input"
        )
        _add_flags(command, SolveSettings)
    command = commands.add_parser("evaluate", help="try settings on your queries", epilog=epilog)
    _add_files(command, needs_judgments=False)
    _add_flags(command, SolveSettings)
    command = commands.add_parser("fit", help="learn a profile from judged queries", epilog=epilog)
    command.add_argument(
        "--out", metavar="NAME.json", type=Path, required=True, help="the profile to write"
    )
    _add_files(command, needs_judgments=True)
    _add_flags(command, Limits)
    return parser


def _add_files(command: argparse.ArgumentParser, needs_judgments: bool) -> None:
    command.add_argument("file", metavar="QUERIES", help="a select request a line, with `query_id`")
    command.add_argument(
        "--qrels",
        metavar="FILE",
        required=needs_judgments,
        help="judgments: TREC qrels (query aspect document grade), CSV or JSON",
    )
    command.add_argument(
        "--columns",
        metavar="NAMES",
        help="what each column of the judgments holds: query, aspect, document, grade, judge or "
        "skip. With query,skip,document,grade the second column is not read as aspects",
    )
    command.add_argument("--report", metavar="FILE.html", type=Path, help="also write a page")
    command.add_argument("--json", dest="as_json", action="store_true", help="print JSON")


def _add_flags(command: argparse.ArgumentParser, settings: type[BaseModel]) -> None:
    # The limits come last, as the least often changed.
    for name in sorted(settings.model_fields, key=lambda name: name in Limits.model_fields):
        field = settings.model_fields[name]
        default = "" if field.default_factory or field.default is None else f" [{field.default}]"
        meaning = f"{field.description}{default}"
        command.add_argument(flag(name), default=argparse.SUPPRESS, metavar="VALUE", help=meaning)
