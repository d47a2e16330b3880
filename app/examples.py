"""The example requests. A wheel carries the checkout's examples/ folder inside this package."""

import json
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent


def read_example(name: str) -> Any:
    packaged = _PACKAGE / "example_files"
    folder = packaged if packaged.is_dir() else _PACKAGE.parent / "examples"
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))
