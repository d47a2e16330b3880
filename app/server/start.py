"""What must be settled before NumPy, numba and the metrics client are imported."""

import os
import shutil
import socket
import tempfile
from pathlib import Path

from app.server.heap import keep_freed_memory
from app.settings import SettingError, Settings

_BLAS_THREADS = (
    "OPENBLAS_NUM_THREADS",
    "OMP_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_BACKLOG = 2048


def serve(settings: Settings) -> int:
    listener = _listen(settings)
    keep_freed_memory()
    with tempfile.TemporaryDirectory(prefix="diversifier-") as scratch:
        prepare_process(Path(scratch))
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = scratch
        from app.server.supervisor import Supervisor
        from app.serving.logs import configure_logging

        configure_logging(settings.log_level)
        return Supervisor(settings, listener).run()


def prepare_process(scratch: Path) -> None:
    # Each worker has one CPU; BLAS threads would only fight over it.
    os.environ.update(dict.fromkeys(_BLAS_THREADS, "1"))
    # numba will not read a cache that it cannot write, such as one baked into a read-only image.
    cache = os.environ.get("NUMBA_CACHE_DIR", "")
    if os.path.isdir(cache) and not os.access(cache, os.W_OK):
        copy = shutil.copytree(cache, scratch / "kernels")
        for folder in (copy, *filter(Path.is_dir, copy.rglob("*"))):
            folder.chmod(0o700)
        os.environ["NUMBA_CACHE_DIR"] = str(copy)


def _listen(settings: Settings) -> socket.socket:
    """Listening comes first, so that an early probe waits for its answer and is not refused."""
    is_ipv6 = ":" in settings.host
    try:
        return socket.create_server(
            (settings.host, settings.port),
            family=socket.AF_INET6 if is_ipv6 else socket.AF_INET,
            backlog=_BACKLOG,
            dualstack_ipv6=is_ipv6 and socket.has_dualstack_ipv6(),
        )
    except (OSError, TypeError) as error:
        raise SettingError(f"Cannot listen: {error}. Choose another --host or --port.") from None
