"""Which items belong to which topics."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from solvers.core.checks import integer, number
from solvers.core.errors import InputError, Notice, quoted
from solvers.inputs.coercion import as_names
from solvers.inputs.names import Names, absent_names, doubtful_names
from solvers.kernels.arrays import Flags, Floats, Indices

TopicLists = Sequence[Mapping[str, float] | Iterable[str] | str | None]

_NO_INDICES, _NO_FLOATS = np.empty(0, np.int64), np.empty(0)


@dataclass(frozen=True, slots=True)
class Topics:
    """Item i has the topics `members[starts[i]:starts[i + 1]]`, each once, so strongly."""

    names: list[str]
    starts: Indices
    members: Indices
    strengths: Floats
    weights: Floats
    required: Indices
    # Whether any strength was sent below 1. Such topics are aspects of the query, not categories.
    by_degree: bool = False
    # How many of the last topics are sub-queries.
    subqueries: int = 0

    def as_sets(self) -> "Topics":
        """An item is in a topic where its strength is 0.5 or more."""
        if not self.by_degree:
            return self
        return self.keeping(self.strengths >= 0.5)

    def keeping(self, is_kept: Flags) -> "Topics":
        """Only these entries of `members`, each at full strength."""
        starts, members = np.append(0, is_kept.cumsum())[self.starts], self.members[is_kept]
        return replace(self, starts=starts, members=members, strengths=np.ones(len(members)))

    def shares(self) -> Floats:
        """The weights, scaled so that those of an item with topics add up to 1 on average."""
        if not len(self.members) or not (heaviest := float(self.weights[self.members].max())):
            return np.zeros(len(self.weights))
        holders = int(np.count_nonzero(self.starts[1:] > self.starts[:-1]))
        weights = np.minimum(self.weights, heaviest) / heaviest
        return weights * (holders / float(weights[self.members].sum()))


def index_topics(
    lists: TopicLists | None,
    count: int,
    weights: Mapping[str, float] | None,
    required: Mapping[str, int] | None,
    notices: list[Notice] | None = None,
) -> Topics:
    """Number the topics in order of appearance; those that only a setting names come last."""
    starts = np.zeros(count + 1, np.int64)
    if lists is None and not weights and not required:
        return Topics([], starts, _NO_INDICES, _NO_FLOATS, _NO_FLOATS, _NO_INDICES)
    numbers = Names()
    members: list[int] = []
    degrees: dict[int, float] = {}
    if lists is not None:
        for item, names in enumerate(lists):
            if type(names) is not list and isinstance(names, Mapping):
                for topic, degree in _degrees(item, names, numbers).items():
                    degrees[len(members)] = degree
                    members.append(topic)
            elif names is not None:
                members += dict.fromkeys(_numbered(item, names, numbers))
            starts[item + 1] = len(members)
    held = list(numbers.spellings)
    named = {numbers[name]: name for name in (*(weights or ()), *(required or ()))}
    absent = [name for topic, name in named.items() if topic >= len(held) and count]
    if notices is not None:
        notices += doubtful_names("topics", held) + absent_names("topic", "setting", absent, held)

    topic_weights = np.ones(len(numbers.spellings))
    for name, weight in (weights or {}).items():
        topic_weights[numbers[name]] = number("topic_weights", weight, 0, key=name)
    needs = np.ones(len(numbers.spellings), np.int64)
    for name, need in (required or {}).items():
        # Any need above the item count is equally out of reach, and this one fits an int64.
        needs[numbers[name]] = min(integer("topic_required", need, 1, key=name), count + 1)
    strengths = np.ones(len(members))
    if degrees:
        strengths[list(degrees)] = list(degrees.values())
    columns = np.array(members, np.int64)
    spellings = cast(list[str], numbers.spellings)
    by_degree = min(degrees.values(), default=1) < 1
    return Topics(spellings, starts, columns, strengths, topic_weights, needs, by_degree)


def _numbered(item: int, sent: Any, numbers: Names) -> list[int]:
    is_clean = type(sent) is list and all(type(name) is str and name for name in sent)
    try:
        return [numbers[name] for name in (sent if is_clean else as_names(sent))]
    except TypeError:
        raise InputError("topics", "must be one name, or a flat list of names.", item) from None


def _degrees(item: int, sent: Mapping[str, float], numbers: Names) -> dict[int, float]:
    degrees: dict[int, float] = {}
    for name, strength in sent.items():
        if (degree := _strength(item, name, strength)) and name != "":
            degrees[numbers[name]] = max(degree, degrees.get(numbers[name], 0))
    return degrees


def _strength(item: int, name: str, sent: object) -> float:
    try:
        return number("topics", sent, 0, 1)
    except InputError:
        message = f"the strength of {quoted(name)} must be a number from 0 to 1; scale it."
        raise InputError("topics", message, item) from None
