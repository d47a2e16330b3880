"""A rerank request's `model` as a way to set the knobs, for clients that cannot add a field."""

import re
from collections.abc import Collection
from typing import Any

from solvers.core.errors import quoted

from ..errors import Fault, invalid

_SHARE = r"(?:0|1|0?\.[0-9]+|1\.0+)"
_KNOB = re.compile(
    rf"(?:(diversity)[-=:]({_SHARE})|(breadth)[-=:]({_SHARE}|auto))\Z", re.IGNORECASE
)
_MEANT_AS_A_KNOB = re.compile(r"(diversity)|(breadth)[-=:][-.0-9]")
# At the start, after a provider's prefix, or after a knob's value.
_PROFILE = re.compile(r"(?:^|(?<=/)|(?<=[0-9])[-_,; ])profile[-=:]", re.IGNORECASE)


def knobs_of(
    model: str | None, fields: dict[str, Any], profiles: Collection[str]
) -> dict[str, Any]:
    """`fields` override the name. A client's own default, such as `rerank-v3.5`, sets nothing."""
    rest, *profile = _PROFILE.split(model or "", maxsplit=1)
    knobs: dict[str, Any] = {}
    for name in profile:
        knobs["profile"] = name if name in profiles else _take_knobs(name, knobs)
    rest = _take_knobs(rest, knobs).lower()
    # One takes the other's place, so a field for either overrides both.
    if fields.keys() & {"breadth", "profile"}:
        knobs = {knob: value for knob, value in knobs.items() if knob == "diversity"}
    knobs |= fields
    if {meant[1] or meant[2] for meant in _MEANT_AS_A_KNOB.finditer(rest)} - knobs.keys():
        cure = "send a name such as diversity-0.7 or diversity-0.7-breadth-1"
        raise invalid(Fault("model", f"{quoted(model)} gives no setting from 0 to 1; {cure}."))
    return knobs


def _take_knobs(name: str, knobs: dict[str, Any]) -> str:
    """Moves the knobs at the end of `name` to `knobs`, and returns what is left of it."""
    for _ in range(2):
        if found := _KNOB.search(name):
            knob, value = (group.lower() for group in found.groups() if group)
            knobs.setdefault(knob, value if value == "auto" else float(value))
            name = name[: found.start()].rstrip("-_,;/ ")
    return name
