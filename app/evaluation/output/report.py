"""One page of HTML that needs no other file, script or network."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..findings import Findings
from ..grid import DEFAULT, GRID, INPUT_ORDER
from ..tally import Tally
from . import plot, table

_TEMPLATES = Environment(
    loader=PackageLoader(__name__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_report(path: Path, findings: Findings, tally: Tally) -> None:
    chosen = findings.recommendation.setting
    # The input order beside itself would show nothing.
    after = DEFAULT if chosen == INPUT_ORDER else chosen
    page = _TEMPLATES.get_template("report.html").render(
        findings=findings,
        table=table,
        frame=plot,
        plot=plot.Plot(findings),
        grid=GRID,
        before=INPUT_ORDER,
        after=after,
        trials=[example.trial for example in tally.examples[after]],
    )
    # JSON can spell half of a surrogate pair, which UTF-8 cannot.
    path.write_text(page, encoding="utf-8", errors="replace")
