"""Binds the port and sets up the process, which must happen before NumPy is imported."""

import os
import shutil
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..settings import SettingError, Settings

_BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_BACKLOG = 2048


def serve(settings: Settings) -> int:
    listener = _bind(settings.host, settings.port)
    with prepared_process():
        from ..core.logs import log_everything_as_json
        from .supervisor import Supervisor

        log_everything_as_json(settings.log_level)
        # Only after the slow imports: a proxy retries a refusal, but would wait out a silence.
        listener.listen(_BACKLOG)
        return Supervisor(settings, listener).run()


@contextmanager
def prepared_process() -> Iterator[None]:
    # Each CPU has a worker already; BLAS threads would only fight them for it.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    cache = os.environ.get("NUMBA_CACHE_DIR", "")
    if not os.path.isdir(cache) or os.access(cache, os.W_OK):
        yield
        return
    # numba will not read a cache that it cannot write, such as one baked into a read-only image.
    with tempfile.TemporaryDirectory(prefix="diversifier-") as scratch:
        copy = shutil.copytree(cache, Path(scratch) / "kernels")
        for folder in (copy, *filter(Path.is_dir, copy.rglob("*"))):
            folder.chmod(0o700)
        os.environ["NUMBA_CACHE_DIR"] = str(copy)
        yield


def _bind(host: str, port: int) -> socket.socket:
    is_ipv6 = ":" in host
    try:
        listener = socket.socket(socket.AF_INET6 if is_ipv6 else socket.AF_INET)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if is_ipv6 and socket.has_dualstack_ipv6():
            listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 0)
        listener.bind((host, port))
    except (OSError, TypeError) as error:
        cause = f"Cannot listen on {host}, port {port}: {error}"
        raise SettingError(f"{cause}. Choose another --host or --port.") from None
    return listener
