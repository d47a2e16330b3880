"""`model` as a way to set the knobs, for clients that cannot add a field."""

import re
from typing import Any

from solvers.core.errors import quoted

from ..errors import Fault, invalid

_SHARE = r"(?:0|1|0?\.[0-9]+|1\.0+)"
_SETTING = re.compile(rf"(?:(diversity)[-=:]({_SHARE})|(breadth)[-=:]({_SHARE}|auto))\Z")
_MEANT_AS_A_SETTING = re.compile(r"(diversity)|(breadth)[-=:][-.0-9]")


def knobs_of(model: str | None, fields: dict[str, Any]) -> dict[str, Any]:
    """`fields` override the name. A client's own default, such as `rerank-v3.5`, sets nothing."""
    name = (model or "").lower()
    knobs: dict[str, Any] = {}
    while len(knobs) < 2 and (found := _SETTING.search(name)):
        knob, value = filter(None, found.groups())
        knobs.setdefault(knob, value if value == "auto" else float(value))
        name = name[: found.start()].rstrip("-_,;/ ")
    knobs |= fields
    if {meant[1] or meant[2] for meant in _MEANT_AS_A_SETTING.finditer(name)} - knobs.keys():
        cure = "send a name such as diversity-0.7 or diversity-0.7-breadth-1"
        raise invalid(Fault("model", f"{quoted(model)} gives no setting from 0 to 1; {cure}."))
    return knobs
