import os
import socket
import sys

from app.api.state import Phase
from app.main import create_app
from app.server.worker import Worker
from app.settings import Settings


def test_a_starting_worker_leaves_the_shared_listener_non_blocking(monkeypatch):
    """Else a running worker's next `accept` would stall its event loop."""
    listeners = []
    monkeypatch.setattr(Worker, "run", lambda _, sockets: listeners.extend(sockets))
    monkeypatch.setattr(sys, "setswitchinterval", lambda _: None)
    with socket.create_server(("127.0.0.1", 0)) as shared:
        os.set_blocking(shared.fileno(), False)  # as a running worker has done
        Worker(create_app(Settings()), Phase.READY).serve_on(shared)
        is_blocking = os.get_blocking(shared.fileno())
        for listener in listeners:
            listener.close()
    assert not is_blocking
