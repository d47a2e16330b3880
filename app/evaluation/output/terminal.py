"""A progress bar on standard error, and one table on standard output."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from ..findings import Findings
from . import table

# No more fit 80 columns, so with judgments the groups are only in the report and the JSON.
_MOST_MEASURES = 5
_STYLES = {"gain": "green", "loss": "red", "": ""}


@contextmanager
def progress_bar() -> Iterator[Callable[[int, float | None], None]]:
    """Yields a function that takes the queries done, and the share of the file if it is known."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TimeRemainingColumn()
    # It has no thread of its own, since workers may be forked while it shows.
    with Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("Loading the solvers (the first run compiles them)", total=None)

        def advance(done: int, share: float | None) -> None:
            total = None if share is None else 1
            bar.update(task, description=f"{done:,} queries", total=total, completed=share)
            bar.refresh()

        yield advance


def print_findings(findings: Findings) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected output on Windows has no α.
        sys.stdout.reconfigure(errors="replace")
    # Notes hold the user's ids, which must not be read as markup.
    console = Console(markup=False, emoji=False, highlight=False)
    grid = _table(findings)
    # A narrow terminal may wrap a row, but must not cut its figures.
    grid.width = console.measure(grid, options=console.options.update_width(200)).maximum
    for note in findings.notes:
        console.print(f"Note. {note}")
    console.print(table.scope(findings), end="\n\n")
    console.print(grid, crop=False)
    console.print(f"\nRecommended: {findings.recommendation.verdict}.", style="bold")
    console.print(findings.recommendation.reason)
    console.print("\nFields to add to your requests:")
    console.print(table.fields_to_paste(findings), style="bold", soft_wrap=True)


def _table(findings: Findings) -> Table:
    measures = table.measures(findings)[:_MOST_MEASURES]
    grid = Table("setting", box=box.SIMPLE_HEAD, show_edge=False, padding=0)
    for measure in measures:
        grid.add_column(table.HEADINGS[measure].replace(" ", "\n"), justify="right")
        if measure == "alpha_ndcg":
            grid.add_column(table.CHANGE, justify="right")
    for row in findings.rows:
        cells = [table.mean_cell(row, measure) for measure in measures]
        if findings.judged:
            cells.insert(1, table.change_cell(row, "alpha_ndcg"))
        is_chosen = row.setting == findings.recommended
        grid.add_row(
            f"{'*' if is_chosen else ' '} {row.setting.name}",
            *(Text(text, _STYLES[tone]) for text, tone in cells),
            style="bold" if is_chosen else None,
        )
    return grid
