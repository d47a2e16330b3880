import json
import subprocess

from app.examples import read_example
from benchmarks.server import DIVERSIFIER
from tests.app.helpers import AMPLE, ask, without_time


def run(*arguments, body=b""):
    return subprocess.run([DIVERSIFIER, *arguments], input=body, capture_output=True, check=False)


def test_a_file_gets_the_services_answer(client, tmp_path):
    request, file = read_example("select") | AMPLE, tmp_path / "request.json"
    file.write_text(json.dumps(request), encoding="utf-16")
    printed = json.loads(run("select", file).stdout)
    assert without_time(printed) == without_time(ask(client, "/v1/select", **request))


def test_a_bad_request_on_standard_input_prints_its_problem():
    done = run("rank", "--max-items", "1", body=b'{"items": [{"id": 1}, {"id": 2}]}')
    assert (done.returncode, done.stdout) == (1, b"")
    assert "max_items is 1" in json.loads(done.stderr)["detail"]


def test_a_mistake_in_the_command_is_one_line(server):
    for arguments, words in [
        (["select", "absent.json"], b"absent.json"),
        (["serve", "--workers", "none"], b"--workers"),
        (["serve", "--port", str(server.port)], b"Choose another"),
    ]:
        done = run(*arguments)
        assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
        assert words in done.stderr
