"""The README and the service's pages: their examples run, and their tables are complete."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

from app.schemas.requests import Item, RankRequest, SelectRequest
from app.settings import Settings
from tests.app.helpers import make_items, send
from tests.manual import blocks

ROOT = Path(__file__).parents[2]
PAGES = ("README.md", "docs/api.md", "docs/rules.md", "docs/operations.md")
MANUAL = "".join((ROOT / page).read_text("utf-8") for page in PAGES)
COMMANDS = re.findall(r"```sh\n([^`]*)```\n\n```json\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
@pytest.mark.parametrize(("command", "shown"), COMMANDS, ids=range(len(COMMANDS)))
def test_a_command_prints_what_the_manual_shows(server, monkeypatch, command, shown):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    command = command.replace("http://127.0.0.1:8000", server.url)
    printed = json.loads(subprocess.check_output(command, shell=True, cwd=ROOT))
    # A busy machine may add this one.
    printed["warnings"] = [w for w in printed.get("warnings", ()) if w["code"] != "over_budget"]
    assert json.loads(shown).items() <= printed.items()


def test_the_paging_program_runs(server):
    (source,) = blocks("api.md", "python")
    exec(source.replace("http://127.0.0.1:8000", server.url), namespace := {})
    assert len(namespace["shown"]) == 25


def test_every_field_and_metric_is_described(client):
    metrics = re.findall(r"# TYPE (\w+)", client.get("/metrics").text)
    names = [*Item.__annotations__, *SelectRequest.model_fields, *RankRequest.model_fields]
    assert [name for name in (*names, *metrics) if f"| `{name}` |" not in MANUAL] == []


def test_every_setting_is_listed_with_its_default():
    listed = dict(re.findall(r"^\| `(\w+)` \| (.+?) \|", MANUAL.replace(",", ""), re.MULTILINE))
    defaults = {name: "none" if value is None else value for name, value in Settings()}
    defaults["workers"] = "the CPUs"
    assert {name: listed.get(name) for name in defaults} == {n: str(d) for n, d in defaults.items()}


def test_the_log_line_shown_has_the_real_fields(server, client):
    request_id = send(client, "/v1/select", items=make_items()).headers["x-request-id"]
    shown = json.loads(re.search(r'\{"time".*?\}', MANUAL, re.DOTALL)[0])
    assert list(shown) == list(server.wait_for_log("request", request_id=request_id))
