"""What a pool's scores and distances say together. `novelty` and `breadth` both start from it."""

import math
from typing import NamedTuple

import numpy as np

from solvers.distances.table import JACCARD, TEXT, Table, overlap_rows
from solvers.inputs.scores import Relevance
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.selection.objective.panel import Panel
from solvers.selection.objective.standing import Standing, standing_of

# An item's say in what the query is about falls with this power of its rank.
_SAY = 0.7
# A crowd is the items within this share of the distance between unrelated ones. Texts get more,
# since one differing word sets two short ones far apart.
_CROWD, _TEXT_CROWD = 0.27, 0.5
# Where no text is this far from the rest, all share a template, and distances are scaled up to it.
_UNRELATED_TEXT = 0.75
# A crowd turns into a flood between these shares of the pool, not counting its first few items.
_FLOOD_FROM, _FLOOD_TO, _FEW = 0.25, 0.45, 4


class Outlook(NamedTuple):
    standing: Standing
    # Each item's mean affinity to the others, the best ranked counting most.
    agreement: Floats
    # How much items differ in their distance from the centre, over their mean |affinity|. It is
    # high where they share one core, and low where they fall into separate subjects.
    core: float
    # How much nearer the centre the best ranked items are, in standard deviations.
    generic_head: float
    # For each member of the panel, 0 to 1: how far the pool is a flood of things like it.
    flooding: Floats
    # From each member to every item; and its size for a usual pair, and within a crowd at most.
    apart: Floats
    usual: float
    crowd: float

    @property
    def flooded(self) -> float:
        return float(self.flooding.max(initial=0.0))


def outlook_of(relevance: Relevance, table: Table, panel: Panel | None) -> Outlook:
    """Without a panel, the scores speak alone."""
    standing, blank = standing_of(relevance), table.blank
    if panel is None:
        return Outlook(
            standing, np.zeros(len(blank)), 1.0, 0.0, np.empty(0), np.empty((0, 0)), 1.0, 0.0
        )
    agreement, core, generic_head = _agreement(panel, blank, standing.ranks)
    if table.kind == TEXT:
        apart = panel.distances * _by_plain_words(table, panel)
        remote = _remote(apart.sum(axis=0)) / np.count_nonzero(~blank[panel.members])
        usual = min(float(remote) / _UNRELATED_TEXT, 1.0)
        crowd = _TEXT_CROWD * usual
    else:
        apart, usual, crowd = panel.distances, panel.mean, _CROWD * _remote(panel.means)
    flooding = _flooding(apart, panel.members, blank, crowd)
    return Outlook(standing, agreement, core, generic_head, flooding, apart, usual, crowd)


@kernel
def _remote(means: Floats) -> float:
    """A flood pulls down the mean distance, but not the remotest items'. One may be a stray."""
    first, second = 0.0, 0.0
    for mean in means:
        first, second = max(first, mean), max(second, min(first, mean))
    return float(second)


def _by_plain_words(table: Table, panel: Panel) -> Floats:
    """Jaccard distances. TF-IDF alone plays down the very words that a template repeats."""
    ones, rows = np.ones(len(table.features.values)), np.empty(panel.distances.shape)
    words, holders = table.features._replace(values=ones), table.holders._replace(values=ones)
    overlap_rows(JACCARD, words, holders, panel.members, rows)
    return rows


@kernel
def _agreement(panel: Panel, blank: Flags, ranks: Floats) -> tuple[Floats, float, float]:
    count = len(blank)
    scale = 1 / panel.mean if panel.mean > 1e-300 else 0.0
    offsets, described, agreement = np.empty(count), np.empty(count), np.zeros(count)
    own_say, items = np.zeros(count), 0.0
    for item in range(count):
        offsets[item] = (panel.means[item] - panel.mean / 2) * scale
        described[item] = not blank[item]
        items += described[item]
    all_say, members, sizes, squares, inward = 0.0, 0, 0.0, 0.0, 0.0
    for slot in range(len(panel.members)):
        member = panel.members[slot]
        if blank[member]:
            continue
        say, own_offset = ranks[member] ** -_SAY, offsets[member]
        for item in range(count):
            affinity = own_offset + offsets[item] - panel.distances[slot, item] * scale
            agreement[item] += say * affinity
            sizes += abs(affinity) * described[item]
        # A member's affinity to itself does not count.
        agreement[member] -= say * 2 * own_offset
        sizes -= abs(2 * own_offset)
        own_say[member] = say
        all_say += say
        members += 1
        squares += (own_offset - 0.5) ** 2
        inward += say * (0.5 - own_offset)
    for item in range(count):
        agreement[item] *= described[item] / max(all_say - own_say[item], 1e-9)
    typical = sizes / max(members * (items - 1), 1)
    spread = math.sqrt(squares / members) if scale else 0.0
    generic_head = inward / all_say / spread if spread > 1e-9 else 0.0
    return agreement, spread / max(typical, 1e-9), generic_head


@kernel
def _flooding(apart: Floats, members: Indices, blank: Flags, radius: float) -> Floats:
    blanks = 0
    for is_blank in blank:
        blanks += is_blank
    flooding = np.zeros(len(members))
    for slot in range(len(members)):
        if not blank[members[slot]]:
            crowd = -blanks
            for item in range(len(blank)):
                crowd += apart[slot, item] < radius
            share = (crowd - _FEW) / (len(blank) - blanks)
            flooding[slot] = min(max((share - _FLOOD_FROM) / (_FLOOD_TO - _FLOOD_FROM), 0.0), 1.0)
    return flooding
