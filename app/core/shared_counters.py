"""Named numbers in shared memory, which one process writes and any may read.

prometheus_client shares its numbers through mapped files. Deleting their folder breaks them, and
a full disk kills the process with SIGBUS, so `serve` uses memory that has no file.
"""

import mmap
import os
import tempfile
from pathlib import Path

_MAX_KEYS = 4096
_VALUES_BYTES = 8 * _MAX_KEYS
_SIZE = _VALUES_BYTES + 128 * _MAX_KEYS
_SUFFIX = ".diversifier"

Key = tuple[str, ...]


class SharedCounters:
    """The values come first, then one line for each key. Both only grow, so no lock is needed."""

    def __init__(self, descriptor: int = -1) -> None:
        """By default the memory is anonymous, and shared with processes that are forked later."""
        self._memory = mmap.mmap(descriptor, _SIZE)
        self._values = memoryview(self._memory)[:_VALUES_BYTES].cast("d")
        self._places: dict[Key, int] = {}

    @classmethod
    def in_folder(cls, folder: Path) -> "SharedCounters":
        """For processes that another server started. The file is written out, so never sparse."""
        descriptor, path = tempfile.mkstemp(dir=folder)
        with open(descriptor, "r+b") as file:
            file.write(bytes(_SIZE))
            file.flush()
            os.rename(path, path + _SUFFIX)
            return cls(descriptor)

    def add(self, key: Key, amount: float = 1) -> None:
        self._values[self._place(key)] += amount

    def set(self, key: Key, value: float) -> None:
        self._values[self._place(key)] = value

    def read(self) -> dict[Key, float]:
        return _entries(self._memory)

    def _place(self, key: Key) -> int:
        if (place := self._places.get(key)) is None:
            # A worker that has died may have written it.
            keys = list(self.read())
            if key not in keys:
                self._memory.seek(_VALUES_BYTES + sum(len(_line(known)) for known in keys))
                self._memory.write(_line(key))
            self._places[key] = place = [*keys, key].index(key)
        return place


def read_folder(folder: Path) -> list[dict[Key, float]]:
    return [_entries(file.read_bytes()) for file in folder.glob(f"*{_SUFFIX}")]


def _entries(memory: bytes | mmap.mmap) -> dict[Key, float]:
    lines = memory[_VALUES_BYTES : memory.find(b"\0", _VALUES_BYTES)].decode().split("\n")[:-1]
    values = memoryview(memory[: 8 * len(lines)]).cast("d")
    return {tuple(line.split("\t")): value for line, value in zip(lines, values, strict=True)}


def _line(key: Key) -> bytes:
    return "\t".join(key).encode() + b"\n"
