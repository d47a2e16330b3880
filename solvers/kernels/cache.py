"""numba's disk cache, made safe: a stale or damaged file is a miss, so the kernel is recompiled."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import IndexDataCacheFile

from solvers.kernels.fingerprint import fingerprint


def use_checked_cache(dispatcher: Any) -> None:
    # numba stamps a kernel with its own file only, yet inlines code from other files. Its public
    # way to change that would apply to every kernel of the host program.
    cache = dispatcher._cache
    stamp = fingerprint(dispatcher.py_func)
    cache._cache_file = _CheckedFiles(cache.cache_path, cache._impl.filename_base, stamp)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Reading a damaged pickle can raise any exception, hence the broad handlers."""

    def save(self, key: Any, data: Any) -> None:
        # Level 0 only adds a checksum. Without one, damaged machine code would be run.
        checked = zlib.compress(self._dump((self._source_stamp, key, data)), level=0)
        # A full disk only means compiling again at the next start.
        with suppress(OSError):
            super().save(key, checked)

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            stamp, saved_key, data = pickle.loads(zlib.decompress(super().load(key)))
            # After a failed write, the index can name a file that holds older code.
            if (stamp, saved_key) == (self._source_stamp, key):
                return data
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}
