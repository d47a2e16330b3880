"""Several retrievers' scores, each on its own scale, and their reciprocal-rank fusion."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import float_array
from solvers.core.errors import InputError, quoted
from solvers.kernels.arrays import Floats

NamedScores = Mapping[str, ArrayLike]

MOST_NAMES = 64
# The usual constant, as in Elasticsearch and OpenSearch.
_RANK_CONSTANT = 60


def split_scores(
    scores: ArrayLike | NamedScores | None, named: NamedScores | None
) -> tuple[ArrayLike | None, NamedScores | None]:
    """`scores={name: column}` means `named_scores`."""
    if named is not None and not isinstance(named, Mapping):
        raise InputError("named_scores", "must map each name to a column, one score for each item.")
    if not isinstance(scores, Mapping):
        return scores, named
    if named is not None:
        raise InputError("scores", "holds names, as `named_scores` does; send them all in one.")
    return None, scores


def columns_to_count(named: NamedScores | None) -> dict[str, object]:
    """The columns as arguments of `item_count`."""
    return {f"named_scores[{quoted(name)}]": column for name, column in (named or {}).items()}


def read_named_scores(named: NamedScores | None) -> dict[str, Floats]:
    """The columns that hold any score, with NaN in their gaps."""
    if not named:
        return {}
    if len(named) > MOST_NAMES:
        message = f"has {len(named):,} names; send at most {MOST_NAMES}, one for each retriever."
        raise InputError("named_scores", message)
    columns = {}
    for name, sent in named.items():
        if not isinstance(name, str):
            raise InputError("named_scores", f"the name {quoted(name)} must be a string.")
        column = float_array("named_scores", sent, dimensions=1)
        if len(infinite := np.flatnonzero(np.isinf(column))):
            message = f"the score {quoted(name)} is infinite; send a finite number, or none."
            raise InputError("named_scores", message, int(infinite[0]))
        if not np.isnan(column).all():
            columns[name] = column
    return columns


def fuse(columns: Mapping[str, Floats]) -> Floats:
    """The sum of 1 / (60 + rank) over the names that an item has. Ties share their best rank."""
    shares = np.array([reciprocal_ranks(column) for column in columns.values()])
    # Sorted, so that the same ranks under other names give the very same sum.
    fused: Floats = np.sort(shares, axis=0).sum(axis=0)
    return fused


def reciprocal_ranks(column: Floats) -> Floats:
    """0 in the gaps."""
    better = np.sort(-column).searchsorted(-column)
    return np.where(np.isnan(column), 0.0, 1 / (_RANK_CONSTANT + 1 + better))
