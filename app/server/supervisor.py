"""Compiles the solvers once, then forks the workers and keeps them alive.

Workers share the compiled code, so they are all ready at the same moment, and so is a replacement.
"""

import gc
import multiprocessing
import os
import signal
import socket
import threading
import time
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from ..api.state import Phase
from ..core.logs import log
from ..core.shared_counters import SharedCounters
from ..main import create_app
from ..services.warm_up import warm_up
from ..settings import Settings
from .worker import Worker

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# Also the pause between restarts of a worker that keeps dying.
_POLL_SECONDS = 0.1


class Supervisor:
    def __init__(self, settings: Settings, listener: socket.socket) -> None:
        self._settings = settings
        self._listener = listener
        # Made before the fork, so that no request waits for a new worker to make its own.
        self._app = create_app(settings)
        self._counters = [SharedCounters() for _ in range(settings.workers)]
        self._is_stopping = False
        self._is_compiled = False

    def run(self) -> int:
        """Serve until told to stop, and return the exit status."""
        for number in _STOP_SIGNALS:
            signal.signal(number, self._stop)
        host, port = self._listener.getsockname()[:2]
        log.info("compiling", extra={"fields": {"host": host, "port": port}})
        self._answer_probes_while_compiling()
        if self._is_stopping or not self._is_compiled:
            return 0 if self._is_stopping else 1
        # As usual before a fork. A full collection would copy every page, and take 100 ms.
        gc.freeze()
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        log.info("ready", extra={"fields": {"url": url, "workers": self._settings.workers}})
        self._keep_workers()
        log.info("stopped")
        return 0

    def _stop(self, *_: object) -> None:
        self._is_stopping = True

    def _answer_probes_while_compiling(self) -> None:
        self._app.state.service.metrics.share(self._counters, slot=0)
        server = Worker(self._app, Phase.COMPILING)

        def compile_solvers() -> None:
            try:
                warm_up()
                self._is_compiled = True
            except Exception as error:
                log.exception("the solvers did not compile: %s", error)
            server.should_exit = True

        compiler = threading.Thread(target=compile_solvers, daemon=True)
        compiler.start()
        server.serve_on(self._listener.dup())
        if not self._is_stopping:
            compiler.join()

    def _keep_workers(self) -> None:
        workers = [self._fork(slot) for slot in range(self._settings.workers)]
        while not self._is_stopping:
            if wait([worker.sentinel for worker in workers], _POLL_SECONDS):
                time.sleep(_POLL_SECONDS)
                for slot, worker in enumerate(workers):
                    if not (worker.is_alive() or self._is_stopping):
                        workers[slot] = self._replace(worker, slot)
        self._listener.close()
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()

    def _replace(self, dead: BaseProcess, slot: int) -> BaseProcess:
        log.warning("worker died", extra={"fields": {"worker": dead.pid, "exit": dead.exitcode}})
        dead.close()
        return self._fork(slot)

    def _fork(self, slot: int) -> BaseProcess:
        fork = multiprocessing.get_context("fork")
        worker = fork.Process(target=self._work, args=(os.getpid(), slot))
        # A signal must not reach the child while it still has this process's handler.
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        worker.start()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        return worker

    def _work(self, supervisor: int, slot: int) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        self._app.state.service.metrics.share(self._counters, slot)
        log.info("worker started")
        Worker(self._app, Phase.READY, supervisor).serve_on(self._listener)
