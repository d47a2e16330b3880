"""The numbers that turn a request into an objective, and the file that stores them."""

import json
import math
import os
import tempfile
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from solvers.core.errors import InputError, quoted
from solvers.profiles.overlap import Overlap
from solvers.profiles.signs import SIGNS
from solvers.subqueries.sharpening import Sharpening

FORMAT = 1
INPUTS = ("scores", "distances", "text", "query")


class Range(NamedTuple):
    low: float
    high: float
    # A change that makes a small but clear difference to pages.
    step: float


_SHARPENING = {
    "threshold": Range(0.01, 1.0, 0.03),
    "midpoint": Range(0.0, 1.0, 0.06),
    "slope": Range(1.0, 50.0, 3.0),
    "centring": Range(0.0, 1.0, 0.2),
    "contrast": Range(0.0, 5.0, 0.3),
}
# The numbers that are no weight of a sign, by section.
RANGES = {
    "overlap": {
        "reach": Range(0.0, 1.5, 0.12),
        "fade": Range(0.1, 1.5, 0.12),
        "local": Range(0.0, 1.0, 0.2),
        "keep": Range(0.05, 1.0, 0.08),
        "group": Range(1.0, 20.0, 3.0),
    },
    "topics": {
        "categories": Range(0.0, 20.0, 0.5),
        "aspects": Range(0.0, 100.0, 3.0),
        "worth_power": Range(0.0, 1.0, 0.08),
        "another_answer": Range(0.0, 1.0, 0.06),
    },
    "embedding_match": _SHARPENING,
    "text_match": _SHARPENING,
}
_WEIGHT = Range(-20.0, 20.0, 0.25)


@dataclass(frozen=True)
class Profile:
    """How much each sign of relevance counts, and how soon two results repeat each other."""

    signs: Mapping[str, float]
    overlap: Mapping[str, float]
    topics: Mapping[str, float]
    # How an item's match to a sub-query becomes a strength.
    embedding_match: Mapping[str, float]
    text_match: Mapping[str, float]
    # The weight of each name in an item's `scores`.
    scores: Mapping[str, float] = field(default_factory=dict)
    # What the requests had that it was fitted on. A request that lacks one gets a warning.
    inputs: tuple[str, ...] = ()

    @property
    def overlap_numbers(self) -> Overlap:
        return Overlap(**self.overlap)

    @property
    def sharpening(self) -> tuple[Sharpening, Sharpening]:
        return Sharpening(**self.embedding_match), Sharpening(**self.text_match)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Profile":
        """Raises `InputError`, which names the file, if it is not a profile that can be used."""
        try:
            return _from_document(json.loads(Path(path).read_bytes()))
        except OSError as error:
            cause = f"cannot be read ({error.strerror})"
        except _FaultError as fault:
            cause = str(fault)
        except (ValueError, RecursionError) as error:
            cause = f"is damaged ({error}); restore it, or fit it again"
        raise InputError("profile", f"{os.fspath(path)} {cause}.")

    def save(self, path: str | os.PathLike[str]) -> None:
        """A reader sees the old file or the new one, never a part."""
        sections = {name: dict(getattr(self, name)) for name in ("signs", "scores", *RANGES)}
        document = {"format": FORMAT, "inputs": self.inputs, **sections}
        with tempfile.TemporaryDirectory(dir=Path(path).parent) as folder:
            with open(draft := Path(folder, "draft"), "w", encoding="utf-8") as file:
                print(json.dumps(document, indent=2, allow_nan=False), file=file, flush=True)
                os.fsync(file.fileno())
            draft.replace(path)


def range_of(section: str, name: str) -> Range:
    return RANGES[section][name] if section in RANGES else _WEIGHT


class _FaultError(Exception):
    """What is wrong with a file, to follow its name."""


def _from_document(document: Any) -> Profile:
    if not isinstance(document, dict) or type(version := document.get("format")) is not int:
        raise _FaultError('is not a profile, as it has no "format"; make one with diversifier fit')
    if version != FORMAT:
        raise _FaultError(f"has format {version}, but this release reads {FORMAT}; upgrade it")
    _check_names(document, ("format", "inputs", "signs", "scores", *RANGES), "section")
    inputs = document.get("inputs", [])
    if not isinstance(inputs, list):
        raise ValueError('"inputs" is not a list')
    _check_names(inputs, INPUTS, "input")
    sections = {name: _numbers(document, name) for name in ("signs", "scores", *RANGES)}
    _check_names(sections["signs"], SIGNS, "sign")
    return Profile(inputs=tuple(inputs), **sections)


def _numbers(document: dict[str, Any], section: str) -> dict[str, float]:
    numbers = document.get(section, {} if section == "scores" else None)
    if not isinstance(numbers, dict):
        raise ValueError(f'"{section}" is missing, or is not an object')
    if section in RANGES:
        _check_names(numbers, RANGES[section], "number")
    for name in RANGES.get(section, numbers):
        low, high, _ = range_of(section, name)
        value = numbers.get(name, math.nan)
        if type(value) not in (int, float) or not low <= value <= high:
            raise ValueError(f"{section}.{name[:40]} is not a number from {low:g} to {high:g}")
    return {name: float(value) for name, value in numbers.items()}


def _check_names(names: Collection[Any], known: Collection[str], kind: str) -> None:
    for name in names:
        if not isinstance(name, str) or name not in known:
            cure = "upgrade, or fit it again with this release"
            raise _FaultError(f"has the unknown {kind} {quoted(name)}; {cure}")
