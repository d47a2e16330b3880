"""A digest of all the source that can end up in a kernel's machine code."""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

_IMPORT = re.compile(rb"^from ([\w.]+) import (\([^)]*\)|.*)|^import ([\w.]+)", re.MULTILINE)


def fingerprint(function: Callable[..., object]) -> bytes:
    """Covers the file of `function`, and the package's files that it imports, even indirectly."""
    file = Path(inspect.getfile(function))
    return _digest(file, file.parents[function.__module__.count(".")])


@cache
def _digest(file: Path, root: Path) -> bytes:
    """The recursion ends because the package has no import cycles."""
    source = file.read_bytes()
    digest = hashlib.sha256(source)
    for module in _imported(source):
        imported = root.joinpath(*module.split(".")).with_suffix(".py")
        if imported.is_file():
            digest.update(_digest(imported, root))
    return digest.digest()


def _imported(source: bytes) -> list[str]:
    """Every name that may be a module: `from a import b` gives `a` and `a.b`."""
    modules = []
    for package, names, plain in _IMPORT.findall(source):
        modules += [package or plain, *(package + b"." + n for n in re.findall(rb"\w+", names))]
    return [module.decode() for module in modules if module.startswith(b"solvers.")]
