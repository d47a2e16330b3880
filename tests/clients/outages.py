"""Stand-ins for a service that is down, slow or overloaded."""

import json
import socket
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

OVERLOADED = {"title": "Service Unavailable", "status": 503, "detail": "The queue is full."}


@contextmanager
def port(listening):
    """A port that refuses connections, or takes them and never answers."""
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        if listening:
            taken.listen()
        yield f"http://127.0.0.1:{taken.getsockname()[1]}"


@contextmanager
def serving(respond):
    """Calls `respond(handler, body, closing)` for each POST; the event is set on leaving."""
    closing = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["content-length"]))
            with suppress(ConnectionError):
                respond(self, json.loads(body), closing)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            closing.set()
            server.shutdown()


def answering(status, content, headers=(), received=None):
    """Always gives this answer, and appends each request to `received`."""

    def respond(handler, body, _):
        if received is not None:
            received.append(body)
        handler.send_response(status)
        for name, value in dict(headers).items():
            handler.send_header(name, value)
        handler.end_headers()
        handler.wfile.write((content if isinstance(content, str) else json.dumps(content)).encode())

    return serving(respond)


def _trickle(handler, _, closing):
    """Never silent for long, so only a limit on the whole call ends it."""
    handler.wfile.write(b"HTTP/1.1 200 OK\r\nX-Padding: ")
    while not closing.wait(0.02):
        handler.wfile.write(b".")


OUTAGES = {
    "down": partial(port, listening=False),
    "silent": partial(port, listening=True),
    "trickling": partial(serving, _trickle),
    "hangs up": partial(serving, lambda *_: None),
    "overloaded": partial(answering, 503, OVERLOADED, {"Retry-After": "2"}),
    "bad gateway": partial(answering, 502, "<h1>Bad Gateway</h1>"),
    "maintenance page": partial(answering, 200, "<h1>Back soon</h1>"),
}
