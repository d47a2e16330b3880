"""The schemas of `algorithm`, `options` and `weights`, from the library's tables.

The library validates all three, so these types only coerce and document them.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import AfterValidator, WithJsonSchema

from solvers.core.algorithm import Algorithm, Option
from solvers.inputs.coercion import as_flag, as_number

Table = Mapping[str, Algorithm[Any]]

_JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}


def algorithm_schema(table: Table) -> WithJsonSchema:
    return WithJsonSchema({"type": "string", "enum": list(table)})


def describe_algorithms(table: Table) -> str:
    return "\n".join(f"- `{name}`: {algorithm.summary}" for name, algorithm in table.items())


def coerce_options(table: Table) -> AfterValidator:
    flags = {o.name for algorithm in table.values() for o in algorithm.options if o.kind is bool}

    def coerce(options: dict[str, Any]) -> dict[str, Any]:
        return {
            name: as_flag(value) if name in flags else as_number(value)
            for name, value in options.items()
            if value is not None
        }

    return AfterValidator(coerce)


def options_schema(table: Table) -> WithJsonSchema:
    owners: dict[str, dict[Option, list[str]]] = {}
    for name, algorithm in table.items():
        for option in algorithm.options:
            owners.setdefault(option.name, {}).setdefault(option, []).append(f"`{name}`")
    return _object({name: _option(meanings) for name, meanings in owners.items()})


def weights_schema(terms: Sequence[str], meanings: Mapping[str, str]) -> WithJsonSchema:
    weight = {"type": ["number", "null"], "minimum": 0}
    return _object({term: {**weight, "description": meanings[term]} for term in terms})


def _option(meanings: dict[Option, list[str]]) -> dict[str, Any]:
    """Algorithms may share a name, each with a meaning and a range of its own."""
    high = max(option.high for option in meanings)
    schema: dict[str, Any] = {
        "type": [*dict.fromkeys(_JSON_TYPES[option.kind] for option in meanings), "null"],
        "description": " ".join(
            f"{', '.join(names)}: {option.description}" for option, names in meanings.items()
        ),
    }
    if all(option.kind is str for option in meanings):
        schema["enum"] = [*dict.fromkeys(c for option in meanings for c in option.choices), None]
    if any(option.kind in (int, float) for option in meanings):
        schema["minimum"] = min(option.low for option in meanings)
        schema |= {"maximum": high} if high < math.inf else {}
    return schema


def _object(properties: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema(
        {"type": "object", "properties": properties, "additionalProperties": False}
    )
