"""The paper's LP in running totals: z(e, t) is the mass of item e up to t, and y(S, t) of topic S.

One model serves every prefix, which only changes bounds. Interchangeable items share a column, and
columns and knapsack-cover rows are added as they turn out to matter.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.ranking.bounds.dual_bound import Prices, no_prices
from solvers.ranking.bounds.stages import Stages
from solvers.ranking.objective.instance import Instance
from solvers.ranking.objective.residual import topics_of
from solvers.ranking.objective.twins import twin_labels
from solvers.schemes.ptas.glop import Glop
from solvers.schemes.ptas.knapsack_cover import Cover


class TimeIndexedLp:
    def __init__(self, instance: Instance, stages: Stages) -> None:
        self._instance, self._stages, self._labels = instance, stages, twin_labels(instance)
        self.glop = Glop()
        # The first of each item's z and of each topic's y, one a stage; -1 until they are added.
        self.placed_at = np.full(len(instance.relevance), -1)
        self._covered_at = np.full(len(instance.need), -1)
        self._copies = np.ones(len(instance.relevance))
        self._columns_of: dict[int, list[int]] = defaultdict(list)
        self._sizes = [self.glop.add_row([], size, size) for size in stages.size.tolist()]
        self._groups: dict[int, int] = {}
        # (row, stage) for each topic, and (row, stage, entry of `Instance.topics`) for each set A.
        self._covers: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._exclusions: list[tuple[int, int, int]] = []
        self._lower: dict[int, int] = {}
        self._is_barred = np.zeros((len(instance.need), len(stages.ends)), np.bool_)

    def add_item(self, item: int) -> None:
        if self.placed_at[item] >= 0:
            return
        instance, glop, quota = self._instance, self.glop, self._instance.quota
        twins = np.flatnonzero(self._labels == self._labels[item])
        placed = glop.add_variables(instance.relevance[item] * self._stages.mass, len(twins))
        self.placed_at[twins], self._copies[twins] = placed[0], len(twins)
        for size, variable in zip(self._sizes, placed, strict=True):
            glop.extend_row(size, variable)
        for earlier, later in pairwise(placed):
            glop.add_row([(later, 1), (earlier, -1)])
        if (group := int(quota.group[item])) not in self._groups:
            self._groups[group] = glop.add_row([], int(quota.low[group]), int(quota.high[group]))
        glop.extend_row(self._groups[group], placed[-1])
        for topic in topics_of(instance, item).tolist():
            if self._covered_at[topic] < 0:
                self._add_topic(topic)
            self._columns_of[topic].append(placed[0])
            for row, stage in self._covers[topic]:
                glop.extend_row(row, placed[stage])

    def add_cover(self, cover: Cover) -> None:
        instance, topic, stage = self._instance, int(cover.topic), int(cover.stage)
        left_out = set(self.placed_at[cover.excluded].tolist())
        terms = [(first + stage, 1) for first in self._columns_of[topic] if first not in left_out]
        missing = int(instance.need[topic]) - len(cover.excluded)
        row = self.glop.add_row([*terms, (self._covered_at[topic] + stage, -missing)])
        self._covers[topic].append((row, stage))
        for item in cover.excluded.tolist():
            entry = instance.starts[item] + topics_of(instance, item).searchsorted(topic)
            self._exclusions.append((row, stage, entry))

    def fix(self, prefix: Indices, rest: Instance) -> None:
        """The items of `prefix` must have columns, and its positions stages of their own."""
        variables, ends = self.glop.variables, self._stages.ends
        lower = dict.fromkeys(self._lower, 0)
        for position, first in enumerate(self.placed_at[prefix].tolist()):
            for variable in range(first + position, first + len(ends)):
                lower[variable] = lower.get(variable, 0) + 1
        for variable, least in lower.items():
            variables[variable].SetLb(least)
        self._lower = {variable: least for variable, least in lower.items() if least}
        # Stronger than the paper's rows: no share of a topic is covered before it has room to be.
        too_soon = rest.need[:, None] > (ends - len(prefix)).clip(0)
        is_barred = too_soon & (self._covered_at >= 0)[:, None]
        for topic, stage in np.argwhere(is_barred != self._is_barred).tolist():
            variables[self._covered_at[topic] + stage].SetUb(float(not is_barred[topic, stage]))
        self._is_barred = is_barred

    def read(self) -> tuple[Floats, Floats, Prices]:
        """The solution's z and y, and its duals. A topic not in the model offers its weight."""
        instance, mass = self._instance, self._stages.mass
        values, duals = self.glop.read()
        values = np.append(values, np.zeros(len(mass)))
        stages = np.arange(len(mass))
        placed, covered = (
            values[np.where(first < 0, -len(mass), first)[:, None] + stages]
            for first in (self.placed_at, self._covered_at)
        )
        multipliers = no_prices(instance, len(mass))
        multipliers.offer[:] = np.where(self._covered_at < 0, instance.weight / instance.need, 0)[
            :, None
        ]
        covers = [(*cover, topic) for topic, covers in self._covers.items() for cover in covers]
        for multiplier, table in (
            (multipliers.offer, covers),
            (multipliers.rebate, self._exclusions),
        ):
            rows, stages, owners = np.array(table, np.int64).reshape(-1, 3).T
            np.add.at(multiplier, (owners, stages), -duals[rows] / mass[stages])
        multipliers.rent[:] = duals[self._sizes] / mass
        multipliers.group_rent[list(self._groups)] = duals[list(self._groups.values())]
        return placed / self._copies[:, None], covered, multipliers

    def _add_topic(self, topic: int) -> None:
        covered = self.glop.add_variables(self._instance.weight[topic] * self._stages.mass, 1)
        self._covered_at[topic], need = covered[0], int(self._instance.need[topic])
        for stage, variable in enumerate(covered):
            self._covers[topic].append((self.glop.add_row([(variable, -need)]), stage))
