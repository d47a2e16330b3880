"""A scorer on loopback that records what it is asked, and answers as a test tells it to."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple


class Call(NamedTuple):
    headers: dict
    body: dict
    client_port: int


def reply(content, status=200, **headers):
    """The bytes of an HTTP answer."""
    body = content if isinstance(content, bytes) else json.dumps(content).encode()
    fields = {"content_length": len(body)} | headers
    lines = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in fields.items())
    return f"HTTP/1.1 {status} Status\r\n{lines}\r\n".encode() + body


def results(*pairs):
    return {"results": [{"index": index, "relevance_score": score} for index, score in pairs]}


def by_shared_words(body):
    """Best first, as real scorers answer."""
    words = set(body["query"].split())
    scores = [len(words.intersection(text.split())) for text in body["documents"]]
    return [reply(results(*sorted(enumerate(scores), key=lambda pair: -pair[1])))]


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        headers = {name.lower(): value for name, value in self.headers.items()}
        self.server.calls.append(Call(headers, body, self.client_address[1]))
        self.server.may_answer.wait()
        self.close_connection = self.server.hangs_up
        for piece in self.server.answer(body):
            self.wfile.write(piece)

    def handle(self):
        with suppress(ConnectionError):
            super().handle()


class _Server(ThreadingHTTPServer):
    request_queue_size = 64


@contextmanager
def mock_scorer(tls=None):
    """Its `answer` gives the pieces to send. It holds them while `may_answer` is clear."""
    with _Server(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/rerank"
        server.calls, server.answer, server.hangs_up = [], by_shared_words, False
        server.may_answer = threading.Event()
        server.may_answer.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.may_answer.set()
            server.shutdown()
