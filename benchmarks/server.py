"""Runs `diversifier serve` on a free loopback port, for benchmarks and tests."""

import json
import os
import subprocess
import sysconfig
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DIVERSIFIER = str(Path(sysconfig.get_path("scripts")) / "diversifier")

# Long enough for a first compile on a slow, busy machine.
_PATIENCE_SECONDS = 600


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    log_file: Path

    @property
    def port(self) -> int:
        return int(
            self.wait_until(lambda: next((x["port"] for x in self.logs() if "port" in x), 0))
        )

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def logs(self) -> Iterator[dict[str, Any]]:
        """The log's JSON lines so far."""
        with self.log_file.open(encoding="utf-8") as lines:
            yield from (json.loads(line) for line in lines if line[0] + line[-2:] == "{}\n")

    def wait_for_log(self, message: str, **fields: object) -> dict[str, Any]:
        """The first line with this message and these fields."""
        wanted = {"message": message, **fields}.items()
        return self.wait_until(lambda: next((x for x in self.logs() if wanted <= x.items()), None))

    def wait_until(self, found: Callable[[], Any]) -> Any:
        """The first true value of `found()`. Fails if the server exits first."""
        give_up = time.monotonic() + _PATIENCE_SECONDS
        while True:
            is_running = self.process.poll() is None
            if value := found():
                return value
            if not is_running or time.monotonic() > give_up:
                raise RuntimeError(f"Waited in vain. The log ends:\n{self._log_tail()}")
            time.sleep(0.02)

    def worker_pids(self) -> list[int]:
        """Every worker started so far, oldest first."""
        return [line["pid"] for line in self.logs() if line["message"] == "worker started"]

    def stop(self) -> int:
        """Send SIGTERM, and return the exit status."""
        self.process.terminate()
        try:
            return self.process.wait(90)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def _log_tail(self) -> str:
        return self.log_file.read_text(encoding="utf-8")[-4000:]


@contextmanager
def running_server(
    *,
    wait: bool = True,
    environment: Mapping[str, str] | None = None,
    command: Sequence[str] = (DIVERSIFIER, "serve"),
    **settings: object,
) -> Iterator[Server]:
    """A server with these settings (by default, one worker); ready, unless `wait` is false."""
    variables = {
        f"DIVERSIFIER_{name.upper()}": str(value)
        for name, value in {"host": "127.0.0.1", "port": 0, "workers": 1, **settings}.items()
    }
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("DIVERSIFIER_")}
    with tempfile.TemporaryDirectory() as folder:
        log_file = Path(folder) / "log"
        with log_file.open("ab") as log:
            process = subprocess.Popen(
                command, stderr=log, env={**inherited, **variables, **(environment or {})}
            )
        server = Server(process, log_file)
        try:
            if wait:
                server.wait_for_log("ready")
            yield server
        finally:
            server.stop()
