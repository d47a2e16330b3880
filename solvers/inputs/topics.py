"""Which items belong to which topics."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, cast

import numpy as np

from solvers.core.checks import integer, number
from solvers.core.errors import InputError, Notice, quoted
from solvers.inputs.coercion import as_names
from solvers.inputs.names import Names, absent_names, doubtful_names
from solvers.kernels.arrays import Flags, Floats, Indices

TopicLists = Sequence[Mapping[str, float] | Iterable[str] | str | None]

# The items' topics in all: this many, or so many for each item if that is more.
MOST_MEMBERSHIPS, _MOST_PER_ITEM = 500_000, 200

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
    # Whether any of the caller's came with a strength below 1.
    by_degree: bool = False
    # Whether the caller gave them unequal weights, or a required count.
    is_weighted: bool = False
    # How many of the last topics are sub-queries.
    subqueries: int = 0

    @property
    def answer_subqueries(self) -> bool:
        """Whether any item answers any sub-query."""
        first = len(self.names) - self.subqueries
        return bool(self.subqueries and self.members.max(initial=-1) >= first)

    def as_sets(self) -> "Topics":
        """An item is in a topic where its strength is 0.5 or more."""
        if not self.by_degree:
            return self
        return self.keeping(self.strengths >= 0.5)

    def keeping(self, is_kept: Flags) -> "Topics":
        """Only these entries of `members`, each at full strength."""
        starts, members = np.append(0, is_kept.cumsum())[self.starts], self.members[is_kept]
        return replace(self, starts=starts, members=members, strengths=np.ones(len(members)))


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
    members, strengths = _NO_INDICES, _NO_FLOATS
    if lists is not None:
        _check_size(lists)
        starts, members, strengths = _plain_lists(lists, numbers) or _any_lists(lists, numbers)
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
    spellings = cast(list[str], numbers.spellings)
    is_weighted = (topic_weights != topic_weights[:1]).any() or (needs != 1).any()
    by_degree = bool(strengths.min(initial=1) < 1)
    return Topics(
        spellings, starts, members, strengths, topic_weights, needs, by_degree, bool(is_weighted)
    )


def _check_size(lists: TopicLists) -> None:
    most = max(MOST_MEMBERSHIPS, _MOST_PER_ITEM * len(lists))
    if (sent := sum(len(names) for names in lists if isinstance(names, list | dict))) > most:
        message = (
            f"the items have {sent:,} topics between them, and the limit is {most:,}; send only "
            "each item's main topics."
        )
        raise InputError("topics", message)


def _plain_lists(lists: Any, numbers: Names) -> tuple[Indices, Indices, Floats] | None:
    """Reads lists of strings without a Python step for each; None for any other input."""
    if set(map(type, lists)) != {list}:
        return None
    names = list(chain.from_iterable(lists))
    try:
        distinct = dict.fromkeys(names)
    except TypeError:
        return None
    if not all(type(name) is str and name for name in distinct):
        return None
    number_of = {name: numbers[name] for name in distinct}
    members = np.fromiter(map(number_of.__getitem__, names), np.int64, len(names))
    items = np.arange(len(lists)).repeat(list(map(len, lists)))
    pairs = items * len(distinct) + members
    if not np.diff(np.sort(pairs)).all():
        firsts = np.sort(np.unique(pairs, return_index=True)[1])
        items, members = items[firsts], members[firsts]
    return items.searchsorted(np.arange(len(lists) + 1)), members, np.ones(len(members))


def _any_lists(lists: TopicLists, numbers: Names) -> tuple[Indices, Indices, Floats]:
    starts = [0]
    members: list[int] = []
    strengths: list[float] = []
    for item, sent in enumerate(lists):
        if type(sent) is not list and isinstance(sent, Mapping):
            held = _degrees(item, sent, numbers)
        else:
            held = {} if sent is None else dict.fromkeys(_numbered(item, sent, numbers), 1.0)
        members += held
        strengths += held.values()
        starts.append(len(members))
    return np.array(starts), np.array(members, np.int64), np.array(strengths, np.float64)


def _numbered(item: int, sent: Any, numbers: Names) -> list[int]:
    is_clean = type(sent) is list and set(map(type, sent)) <= {str} and "" not in sent
    try:
        return list(map(numbers.__getitem__, sent if is_clean else as_names(sent)))
    except TypeError:
        raise InputError("topics", "must be one name, or a flat list of names.", item) from None


def _degrees(item: int, sent: Mapping[str, float], numbers: Names) -> dict[int, float]:
    degrees: dict[int, float] = {}
    for name, strength in sent.items():
        is_clean = type(strength) is float and 0 <= strength <= 1
        if (degree := strength if is_clean else _strength(item, name, strength)) and name != "":
            degrees[numbers[name]] = max(degree, degrees.get(numbers[name], 0))
    return degrees


def _strength(item: int, name: str, sent: object) -> float:
    try:
        return number("topics", sent, 0, 1)
    except InputError:
        message = f"the strength of {quoted(name)} must be a number from 0 to 1; scale it."
        raise InputError("topics", message, item) from None
