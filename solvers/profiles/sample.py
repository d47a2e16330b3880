"""In a large pool, the items that are compared with all the others."""

from collections.abc import Callable

import numpy as np

from solvers.kernels.arrays import Indices
from solvers.profiles.layout import Layout

# The best items, to twice the page's depth; some spread over the rest; and the latest shown.
_HEAD_PER_PLACE, _SHORTEST_HEAD, _LONGEST_HEAD, _SPREAD, _LATEST_SHOWN = 2, 48, 600, 16, 200
_MOST_REFILLS = 3


def sampled_layout(
    layout_of: Callable[[Indices], Layout], items: Indices, shown: Indices, depth: int, most: int
) -> Layout:
    """Of `items`, which are best first. Where rows are slow, there is time for only `most`."""
    shown = shown[-max(min(_LATEST_SHOWN, most // 3), 1) :]
    head = min(max(min(_HEAD_PER_PLACE * depth, most - len(shown)), _SHORTEST_HEAD), _LONGEST_HEAD)
    stride = max((len(items) - head) // _SPREAD, 1)
    spread = items[head + stride // 2 :: stride][:_SPREAD]
    sample = {*items[:head].tolist(), *spread.tolist(), *shown.tolist()}
    layout = layout_of(np.array(sorted(sample), np.int64))
    # Where a flood fills the head, the page comes from the distinct items behind it.
    for _ in range(_MOST_REFILLS):
        distinct = items[layout.copied[items] < 0.5][: 2 * head // 3].tolist()
        more = [item for item in distinct if item not in sample]
        most -= len(sample)
        if 4 * len(more) <= len(distinct) or len(sample) + len(more) > most:
            break
        sample.update(more)
        layout = layout_of(np.array(sorted(sample), np.int64))
    return layout
