"""The command, run as a user runs it."""

import gzip
import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from app.evaluation.command import evaluate
from app.evaluation.files import FileError
from app.settings import Limits
from benchmarks.server import DIVERSIFIER
from tests.app.helpers import make_items
from tests.manual import blocks

ROOT = Path(__file__).parents[3]


def test_the_manuals_command_prints_its_table_and_ends_in_fields_to_paste(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    [commands] = blocks("evaluate.md", "sh", "examples/")
    command = commands.split("\n", 1)[1]
    lines = subprocess.check_output(command, shell=True, cwd=tmp_path, text=True).splitlines()
    [shown] = blocks("evaluate.md", "text")
    [input_order] = (line.split() for line in shown.splitlines() if "  input order" in line)
    assert input_order in [line.replace("|", " ").split() for line in lines]
    assert max(map(len, lines)) <= 80
    assert json.loads(lines[-1]) != {"diversity": 0}
    assert "jaguar" in (tmp_path / "report.html").read_text(encoding="utf-8").lower()


def test_a_bad_query_in_a_compressed_pipe_is_named_by_its_line():
    good, bad = ({"query_id": k, "items": make_items(), "k": k} for k in (3, -1))
    piped = gzip.compress(f"{json.dumps(good)}\n\n{json.dumps(bad)}".encode())
    done = subprocess.run(
        [DIVERSIFIER, "evaluate", "-", "--json"], input=piped, capture_output=True
    )
    assert (done.returncode, done.stdout) == (1, b"")
    assert done.stderr.startswith(b"diversifier: -, line 3: k: ")


def test_every_request_of_a_long_array_counts():
    piped = json.dumps([{"items": make_items()}] * 30)
    printed = subprocess.check_output(
        [DIVERSIFIER, "evaluate", "-", "--json"], input=piped.encode()
    )
    assert json.loads(printed)["queries"] == 30


def test_without_the_extra_it_says_how_to_install_it():
    program = "import sys; sys.modules['jinja2'] = None; from app.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", program, "evaluate", "-"], capture_output=True)
    assert done.returncode == 2
    assert b'pip install ".[evaluate]"' in done.stderr


@pytest.mark.parametrize(
    ("report", "message"),
    [(None, "has no queries"), ("queries", "would overwrite"), ("absent/page.html", "a folder")],
)
def test_a_run_that_could_give_nothing_is_refused(tmp_path, report, message):
    (queries := tmp_path / "queries").write_text("[]")
    with pytest.raises(FileError, match=message):
        evaluate(str(queries), Limits(), report=report and tmp_path / report)
