"""Clients generated from the spec compile, and call a running service.

`make check-clients` runs this. It needs Node.js, a JDK, and Debian's jars of Gson, Okio and the
Jakarta annotations. Jackson comes from the generator's own jar.
"""

import json
import os
import shlex
import shutil
import subprocess
import sysconfig
from importlib.resources import files
from pathlib import Path

import pytest

from benchmarks.server import running_server
from tests.manual import blocks

HERE = Path(__file__).parent
DEBIAN_JARS = Path("/usr/share/java")
JARS = {
    "native": [files("openapi_generator_cli") / "openapi-generator.jar"],
    "okhttp-gson": [DEBIAN_JARS / "gson.jar", DEBIAN_JARS / "okio.jar"],
}


@pytest.fixture(scope="module")
def url():
    with running_server(command=("diversifier", "serve")) as server:
        yield server.url


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in an empty project that has the spec, and returns what it printed."""
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    (tmp_path / "openapi").symlink_to(HERE.parents[1] / "openapi")

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def manuals_command(tool):
    [block] = blocks("clients.md", "sh", tool)
    return shlex.split(block.splitlines()[-1])


def manuals_program(language, url):
    [source] = blocks("clients.md", language)
    return source.replace("http://127.0.0.1:8000", url)


def test_typescript(run, url, tmp_path):
    shutil.copytree(HERE / "typescript", tmp_path, dirs_exist_ok=True)
    (tmp_path / "manual.ts").write_text(manuals_program("ts", url))
    run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund")
    run(*manuals_command("openapi-typescript"))
    run("npx", "tsc", "--strict", "--module", "nodenext", "calls.ts", "manual.ts")
    assert run("node", "manual.js") == "[ 'review', 'habitat' ]\n"
    assert json.loads(run("node", "calls.js", url)) == {
        "page": ["7", 8],
        "next": ["copy"],
        "ruled": ["7", 8],
        "dropped": ["copy"],
        "covered": 2,
        "reranked": [0, 1],
        "refused": 422,
    }


@pytest.mark.parametrize("library", JARS)
def test_java(run, url, tmp_path, library):
    run(*(library if word == "native" else word for word in manuals_command("openapi-generator")))
    generated = tmp_path / "diversifier-java" / "src" / "main" / "java"
    programs = [HERE / "java" / "Calls.java", *(HERE / "java" / library).glob("*.java")]
    if library == "native":
        (tmp_path / "Example.java").write_text(manuals_program("java", url))
        sources = [*generated.rglob("*.java"), "Example.java"]
    else:
        # The rest needs OkHttp 4, so it is only parsed.
        sources = generated.rglob("model/*.java")
        run("java", HERE / "java" / "Parse.java", *generated.rglob("*.java"))
    path = os.pathsep.join(map(str, [*JARS[library], DEBIAN_JARS / "jakarta-annotation-api.jar"]))
    run(
        "javac", "-proc:none", "-cp", path, "-sourcepath", generated, "-d", ".", *sources, *programs
    )
    run("java", "-ea", "-cp", f".{os.pathsep}{path}", "Calls", url)
    if library == "native":
        assert run("java", "-cp", f".{os.pathsep}{path}", "Example") == "review\nhabitat\n"
