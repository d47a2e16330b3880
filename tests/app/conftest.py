import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import pytest

import solvers
from app.api.state import Phase
from app.main import create_app
from app.server.worker import Worker
from app.settings import Settings
from tests.app.helpers import eventually, send


@pytest.fixture
def start_worker():
    """Starts a worker with its own settings on a thread of this process, and gives its client."""
    with ExitStack() as stack:

        def start(phase=Phase.READY, **settings):
            listener = socket.create_server(("127.0.0.1", 0))
            url = f"http://127.0.0.1:{listener.getsockname()[1]}"
            worker = Worker(create_app(Settings(**settings)), phase)
            thread = threading.Thread(target=worker.serve_on, args=(listener,), daemon=True)
            thread.start()
            stack.callback(thread.join)
            stack.callback(setattr, worker, "should_exit", True)
            client = httpx.Client(base_url=url, timeout=600, trust_env=False, verify=False)
            return stack.enter_context(client)

        yield start


class Gate:
    """Stands before `solvers.select`, and holds each request whose seed is `HELD` until opened."""

    HELD = 99

    def __init__(self, select):
        self.deadlines = []
        self._select = select
        self._is_open = threading.Event()

    def __call__(self, **arguments):
        if arguments["seed"] == self.HELD:
            self.deadlines.append(arguments["time_budget_ms"])
            self._is_open.wait()
        return self._select(**arguments)

    def wait_for(self, count):
        eventually(lambda: len(self.deadlines) >= count)

    def open(self):
        self._is_open.set()


@pytest.fixture
def gate(start_worker, monkeypatch):
    """Keeps a worker busy for exactly as long as a test needs, with no sleep and no CPU."""
    gate = Gate(solvers.select)
    monkeypatch.setattr(solvers, "select", gate)
    yield gate
    gate.open()


@pytest.fixture
def hold(gate):
    """Sends a request in the background, which stays in its solve until the gate opens."""
    with ThreadPoolExecutor(64) as pool:
        yield lambda client, request: pool.submit(
            send, client, "/v1/select", **request, seed=gate.HELD
        )
        gate.open()
