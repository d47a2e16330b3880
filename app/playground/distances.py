"""The distances for the playground's map, from the code that select uses."""

from collections.abc import Set
from typing import Any

import numpy as np

from solvers import InputError
from solvers.constraints.constraints import build_constraints
from solvers.distances.pairwise import Distances
from solvers.distances.sources import Sources, build_distances
from solvers.inputs.scores import read_relevance
from solvers.inputs.topics import index_topics
from solvers.pool import Pool

from ..core.context import RequestContext
from ..errors import Fault, invalid
from ..schemas.requests import SelectRequest
from ..services.select import select_arguments

MAX_POINTS = 200


def distances_among(
    wanted: Set[int], request: SelectRequest, context: RequestContext
) -> dict[str, Any]:
    """`wanted` are positions in `items`. Repeats, and items with nothing to compare, drop out."""
    items, arguments = select_arguments(request, context.limits, context.profiles)
    try:
        distances = _distances(arguments, len(items))
    except InputError as error:
        raise invalid(Fault(error.argument, error.message)) from None
    blank = distances.table.blank
    kept = [at for at, place in enumerate(items.places) if place in wanted and not blank[at]]
    matrix = distances.among(np.array(kept)).tolist() if kept else []
    return {"indices": [items.places[at] for at in kept], "distances": matrix}


def _distances(arguments: dict[str, Any], count: int) -> Distances:
    pool = Pool(
        read_relevance(None, None, count, "rank", False),
        index_topics(arguments["topics"], count, None, None),
        build_constraints(count, 0, []),
        [],
    )
    sources = Sources(
        arguments["distances"], arguments["embeddings"], arguments["texts"], arguments["metric"]
    )
    return build_distances(sources, pool)
