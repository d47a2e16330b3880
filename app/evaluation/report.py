"""One page of HTML that needs no other file, script or network."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil, floor, log10
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from solvers.profiles.signs import SIGNS

from .comparison import Row
from .fitting import Fit
from .runs import DEFAULT, INPUT_ORDER, PROFILE
from .summary import HEADINGS, Summary, formatted

_TEMPLATES = Environment(
    loader=PackageLoader(__name__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(HEADINGS=HEADINGS, INPUT_ORDER=INPUT_ORDER, formatted=formatted)


def write_evaluation(path: Path, summary: Summary) -> None:
    # The input order beside itself would show nothing.
    after = DEFAULT if summary.chosen == INPUT_ORDER else summary.chosen
    _write(path, "evaluate.html", summary=summary, after=after, plot=_Plot(summary))


def write_fit(path: Path, summary: Summary, fit: Fit, commands: Sequence[str]) -> None:
    context = {"fit": fit, "bars": _bars(fit), "commands": commands}
    _write(path, "fit.html", summary=summary, after=PROFILE, **context)


def _write(path: Path, template: str, **context: Any) -> None:
    page = _TEMPLATES.get_template(template).render(context)
    # JSON can spell half of a surrogate pair, which UTF-8 cannot.
    path.write_text(page, encoding="utf-8", errors="replace")


class _Bar(NamedTuple):
    name: str
    description: str
    weight: float
    # From the middle, in percent of the picture's width.
    fitted: float
    start: float


def _bars(fit: Fit) -> list[_Bar]:
    """Signs have scales of their own, so a bar is a weight times its sign's spread in a pool."""
    spreads = defaultdict[tuple[str, str], float](float)
    for pool in fit.pools:
        for key, values in pool.signs.items():
            spreads[key] += float(values.std())
    bars = []
    for (section, name), spread in spreads.items():
        fitted, start = (getattr(p, section).get(name, 0.0) for p in (fit.profile, fit.start))
        description = SIGNS[name].description if section == "signs" else "A high named score"
        bars.append(_Bar(name, description, fitted, fitted * spread, start * spread))
    unit = max((abs(end) for bar in bars for end in (bar.fitted, bar.start)), default=0) / 49 or 1
    scaled = (
        b._replace(fitted=round(b.fitted / unit, 1), start=round(b.start / unit, 1)) for b in bars
    )
    return sorted(scaled, key=lambda bar: -abs(bar.fitted))


class _Axis:
    """Positions are percentages, so that the plot fits any screen and its text keeps its size."""

    def __init__(self, values: Sequence[float], start: int, end: int) -> None:
        rough = max(max(values) - min(values), 0.05) / 5
        unit = 10.0 ** floor(log10(rough))
        step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= rough)
        first = floor(min(values) / step)
        last = max(ceil(max(values) / step), first + 1)
        self.ticks = [round(step * tick, 10) for tick in range(first, last + 1)]
        self._start, self._end = start, end

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self._start + share * (self._end - self._start), 2)


class _Point(NamedTuple):
    x: float
    y: float
    row: Row


class _Plot:
    """What each setting gains, against the score that it keeps."""

    def __init__(self, summary: Summary) -> None:
        sent = summary.rows[INPUT_ORDER].means
        unjudged = "groups" if sent["groups"] and not sent["repeats"] else "repeats"
        self.measure = measure = "alpha_ndcg" if "alpha_ndcg" in sent else unjudged
        self.x = _Axis([row.means["score_kept"] for row in summary.rows.values()], 0, 100)
        self.y = _Axis([row.means[measure] for row in summary.rows.values()], 100, 0)
        points = {
            at: _Point(self.x.at(row.means["score_kept"]), self.y.at(row.means[measure]), row)
            for at, row in summary.rows.items()
        }
        self.labelled = [points[at] for at in sorted({INPUT_ORDER, DEFAULT, summary.chosen})]
        self.origin = points.pop(INPUT_ORDER)
        # A curve for each family, as `diversity` rises.
        self.curves = defaultdict[str, list[_Point]](list)
        for point in sorted(
            points.values(), key=lambda p: p.row.setting.fields.get("diversity", 0.5)
        ):
            self.curves[point.row.setting.family].append(point)
