"""The names of groups and topics: which are one name, and which only look it."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from difflib import get_close_matches
from typing import Literal

from solvers.core.errors import Notice, quoted

_MOST_NAMED = 3
# The search for a near name looks at no more than these, and at no more of each.
_MOST_COMPARED, _COMPARED_CHARS = 1000, 40
# Normalising a run of combining marks takes quadratic time, and no real name has one this long.
_LONG_RUN = re.compile(r"[\W\uff9e\uff9f]{64}")


class Names(dict[Hashable, int]):
    """Numbers each name when it is first looked up. All its Unicode forms get one number."""

    def __init__(self) -> None:
        # For each number, the name as it was first spelled.
        self.spellings: list[Hashable] = []
        self._numbers: dict[Hashable, int] = {}

    def __missing__(self, name: Hashable) -> int:
        self[name] = number = self._numbers.setdefault(one_form(name), len(self._numbers))
        if number == len(self.spellings):
            self.spellings.append(name)
        return number


def one_form(name: Hashable, form: Literal["NFC", "NFKC"] = "NFC") -> Hashable:
    """é is the same whether it is one character or two."""
    if not isinstance(name, str) or name.isascii() or _LONG_RUN.search(name):
        return name
    return unicodedata.normalize(form, name)


def doubtful_names(kind: str, names: Sequence[Hashable]) -> list[Notice]:
    return _look_alikes(kind, names) + _printed_lists(kind, names)


def _printed_lists(kind: str, names: Sequence[Hashable]) -> list[Notice]:
    """As PostgreSQL prints an array, or a CSV file holds a list. A name could look so too."""
    printed = [
        name
        for name in names
        if isinstance(name, str) and "," in name and name[0] + name[-1] in ("{}", "[]")
    ]
    if not printed:
        return []
    message = (
        f"These {kind} look like printed lists, but each was read as one name: "
        f"{_few(map(quoted, printed), ', ')}. If they are lists, send them as JSON arrays."
    )
    return [Notice("printed_list", message)]


def _look_alikes(kind: str, names: Sequence[Hashable]) -> list[Notice]:
    """They stay apart, since ids may differ by case alone."""
    looks = list(map(_look, names))
    if len(set(looks)) == len(looks):
        return []
    alike: dict[Hashable, list[Hashable]] = {}
    for look, name in zip(looks, names, strict=True):
        alike.setdefault(look, []).append(name)
    sets = [_few(map(quoted, same), " and ") for same in alike.values() if len(same) > 1]
    message = (
        f"These {kind} differ only by case, outer spaces or the like, and were kept apart: "
        f"{_few(sets, '; ')}. If they are the same, spell them alike."
    )
    return [Notice("similar_names", message)]


def absent_names(
    kind: str, setting: str, absent: Sequence[Hashable], held: Sequence[Hashable]
) -> list[Notice]:
    """`absent` are named by `setting`, but not among the names that items hold."""
    if not absent:
        return []
    named = [quoted(name) + did_you_mean(name, held) for name in absent[:_MOST_NAMED]]
    named += map(str, absent[_MOST_NAMED:])
    message = f"No item has the {kind} {_few(named, ', ')}, so its {setting} does nothing."
    return [Notice(f"unknown_{kind}", message)]


def did_you_mean(name: Hashable, held: Sequence[Hashable]) -> str:
    look, by_look = _look(name), {_look(other): other for other in held}
    if look not in by_look:
        by_look = {key[:_COMPARED_CHARS]: by_look[key] for key in list(by_look)[:_MOST_COMPARED]}
        look = next(iter(get_close_matches(look[:_COMPARED_CHARS], by_look, n=1)), look)
    return f" (did you mean {quoted(by_look[look])}?)" if look in by_look else ""


def _look(name: Hashable) -> str:
    text = str(name)
    return (text if text.isascii() else str(one_form(text, "NFKC"))).strip().casefold()


def _few(words: Iterable[str], separator: str) -> str:
    listed = list(words)
    more = f" and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
    return separator.join(listed[:_MOST_NAMED]) + more
