"""A progress bar on standard error, and one table on standard output."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from .measures import JudgedMeasures
from .summary import HEADINGS, Summary

# Takes what is being done, and the share of it that is done, if that is known.
ShowProgress = Callable[[str, float | None], None]

_STYLES = {"gain": "green", "loss": "red", "": ""}


@contextmanager
def progress_bar() -> Iterator[ShowProgress]:
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn()
    # It has no thread of its own, since workers may be forked while it shows.
    with Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("Loading the solvers (the first run compiles them)", total=None)

        def show(doing: str, share: float | None) -> None:
            total = None if share is None else 1
            bar.update(task, description=doing, total=total, completed=share, refresh=True)

        yield show


def print_evaluation(summary: Summary) -> None:
    # No more fit 80 columns, so with judgments the groups are only in the report and the JSON.
    console = _print_table(summary, summary.measures[:5], with_change=["alpha_ndcg"])
    if summary.comparison.judged_queries:
        console.print(
            "`diversifier fit` learns a profile from these same files, and often gains more.\n"
        )
    _print_fields(console, summary)


def print_fit(summary: Summary, out: Path, commands: Sequence[str]) -> None:
    console = _print_table(summary, JudgedMeasures.NAMES, with_change=JudgedMeasures.NAMES)
    _print_fields(console, summary)
    console.print(f"\nWrote {out}. To serve it, and then try it from another terminal:")
    console.print("\n".join(commands), style="bold", soft_wrap=True)


def _print_table(summary: Summary, measures: Sequence[str], with_change: Sequence[str]) -> Console:
    table = Table("setting", box=box.SIMPLE_HEAD, show_edge=False, padding=0)
    for measure in measures:
        table.add_column(HEADINGS[measure].replace(" ", "\n"), justify="right")
        if measure in with_change:
            table.add_column("change, 95%", justify="right")
    for at, row in summary.rows.items():
        cells = [Text(f"{'*' if at == summary.chosen else ' '} {row.setting.name}")]
        for measure in measures:
            mean, change, tone = summary.cell(row, measure)
            texts = (mean, change) if measure in with_change else (mean,)
            cells += (Text(text, _STYLES[tone]) for text in texts)
        table.add_row(*cells, style="bold" if at == summary.chosen else None)

    if isinstance(sys.stdout, io.TextIOWrapper):
        # Not every terminal's encoding has α.
        sys.stdout.reconfigure(errors="replace")
    # Notes hold the user's ids, which must not be read as markup.
    console = Console(markup=False, emoji=False, highlight=False)
    # A narrow terminal may wrap a row, but must not cut its figures.
    table.width = console.measure(table, options=console.options.update_width(200)).maximum
    for note in summary.notes:
        console.print(f"Note. {note}")
    console.print(summary.scope, end="\n\n")
    console.print(table, crop=False)
    console.print(f"\nRecommended: {summary.verdict}.", style="bold")
    console.print(summary.reason, end="\n\n")
    return console


def _print_fields(console: Console, summary: Summary) -> None:
    if summary.to_remove:
        console.print(f"Fields to remove from your requests: {', '.join(summary.to_remove)}")
    console.print("Fields to add to your requests:")
    console.print(summary.to_add, style="bold", soft_wrap=True)
