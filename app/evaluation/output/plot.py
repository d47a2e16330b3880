"""Where each setting lies on the report's plot of what is gained against the score that is kept."""

from collections import defaultdict
from collections.abc import Sequence
from math import ceil, floor, log10
from typing import NamedTuple

from ..findings import Findings, Row
from ..grid import DEFAULT, GRID, INPUT_ORDER

# The plot's corners in the SVG, whose y runs downwards.
LEFT, RIGHT, TOP, BOTTOM = 64, 720, 20, 370


class Axis:
    def __init__(self, values: Sequence[float], start: int, end: int) -> None:
        rough = max(max(values) - min(values), 0.05) / 6
        unit = 10.0 ** floor(log10(rough))
        step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= rough)
        first = floor(min(values) / step)
        last = max(ceil(max(values) / step), first + 1)
        self.ticks = [round(step * tick, 10) for tick in range(first, last + 1)]
        self._start, self._end = start, end

    def at(self, value: float) -> float:
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self._start + share * (self._end - self._start), 1)


class Point(NamedTuple):
    x: float
    y: float
    row: Row


class Plot:
    def __init__(self, findings: Findings) -> None:
        rows = findings.rows
        self.measure = _gain_to_plot(findings)
        self.x = Axis([row.means["score_kept"] for row in rows], LEFT, RIGHT)
        self.y = Axis([row.means[self.measure] for row in rows], BOTTOM, TOP)
        points = [
            Point(self.x.at(row.means["score_kept"]), self.y.at(row.means[self.measure]), row)
            for row in rows
        ]
        self.origin = points[INPUT_ORDER]
        # A curve for each family, as `diversity` rises.
        self.curves = defaultdict[str, list[Point]](list)
        for point in sorted(points[1:], key=lambda p: p.row.setting.fields.get("diversity", 0.5)):
            self.curves[point.row.setting.family].append(point)
        named = GRID[INPUT_ORDER], GRID[DEFAULT], findings.recommended
        self.labelled = [point for point in points if point.row.setting in named]


def _gain_to_plot(findings: Findings) -> str:
    if findings.judged:
        return "alpha_ndcg"
    means = findings.rows[INPUT_ORDER].means
    return "groups" if means["groups"] and not means["repeats"] else "repeats"
