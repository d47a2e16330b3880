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

from fastapi import FastAPI
from prometheus_client.multiprocess import mark_process_dead

from ..main import create_app
from ..runtime.logs import log
from ..runtime.service import Phase
from ..runtime.warm import warm_up
from ..settings import Settings
from .worker import Worker

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# Also the pause between restarts of a worker that keeps dying.
_POLL_SECONDS = 0.1
_OBJECTS_PER_COLLECTION = 10_000


class Supervisor:
    _app: FastAPI

    def __init__(self, settings: Settings, listener: socket.socket) -> None:
        self._settings = settings
        self._listener = listener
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
        # Made before the fork, so that no request waits for a new worker to make its own.
        self._app = create_app(self._settings)
        # Nothing that exists by now is garbage; a collection that walked it would take 100 ms.
        gc.freeze()
        # A request's items are freed with it, so walking them every 700 objects finds nothing.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        log.info("ready", extra={"fields": {"url": url, "workers": self._settings.workers}})
        if hasattr(os, "fork"):
            self._keep_workers()
        else:
            Worker(self._app, Phase.READY).serve_on(self._listener)
        log.info("stopped")
        return 0

    def _stop(self, *_: object) -> None:
        self._is_stopping = True

    def _answer_probes_while_compiling(self) -> None:
        stand_in = Worker(create_app(self._settings), Phase.COMPILING)

        def compile_solvers() -> None:
            try:
                warm_up()
                self._is_compiled = True
            except Exception as error:
                log.exception("the solvers did not compile: %s", error)
            stand_in.should_exit = True

        compiler = threading.Thread(target=compile_solvers, daemon=True)
        compiler.start()
        stand_in.serve_on(self._listener.dup())
        if not self._is_stopping:
            compiler.join()

    def _keep_workers(self) -> None:
        workers = [self._fork() for _ in range(self._settings.workers)]
        while not self._is_stopping:
            if wait([worker.sentinel for worker in workers], _POLL_SECONDS):
                time.sleep(_POLL_SECONDS)
                workers = [
                    w if w.is_alive() or self._is_stopping else self._replace(w) for w in workers
                ]
        self._listener.close()
        for worker in workers:
            worker.terminate()
        for worker in workers:
            worker.join()

    def _replace(self, dead: BaseProcess) -> BaseProcess:
        log.warning("worker died", extra={"fields": {"worker": dead.pid, "exit": dead.exitcode}})
        mark_process_dead(dead.pid)  # type: ignore[no-untyped-call]
        dead.close()
        return self._fork()

    def _fork(self) -> BaseProcess:
        worker = multiprocessing.get_context("fork").Process(target=self._work, args=(os.getpid(),))
        # A signal must not reach the child while it still has this process's handler.
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        worker.start()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        return worker

    def _work(self, supervisor: int) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        log.info("worker started")
        Worker(self._app, Phase.READY, supervisor).serve_on(self._listener)
