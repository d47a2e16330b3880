import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import solvers

HEAD = "from solvers.kernels.compiled import kernel\n"
CALLER = HEAD + "from solvers import callee\n@kernel\ndef outer(): return callee.inner()\n"
CALLEE = HEAD + "from solvers.constant import VALUE\n@kernel\ndef inner(): return VALUE\n"
PROGRAM = "from solvers.caller import outer; print(outer(), len(outer.stats.cache_hits))"


@pytest.fixture
def package(tmp_path):
    package = tmp_path / "solvers"
    sources = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(solvers.__file__).parent / "kernels", package / "kernels", ignore=sources)
    files = {"__init__": "", "caller": CALLER, "callee": CALLEE, "constant": "VALUE = 1"}
    for name, source in files.items():
        (package / f"{name}.py").write_text(source)
    return package


def value_and_cache_hits(package):
    command = [sys.executable, "-B", "-c", PROGRAM]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(package / "cache")}
    output = subprocess.check_output(command, cwd=package.parent, env=environment, text=True)
    return output.split()


def test_an_upgrade_of_one_file_reaches_the_cached_kernels_of_others(package):
    assert value_and_cache_hits(package) == ["1", "0"]
    assert value_and_cache_hits(package) == ["1", "1"]
    (package / "constant.py").write_text("VALUE = 2")
    assert value_and_cache_hits(package) == ["2", "0"]


def truncated(content):
    return content[: len(content) // 2]


def with_a_hole(content):
    return content[:1000] + bytes(64) + content[1064:]


def test_a_damaged_file_is_recompiled_and_replaced(package):
    value_and_cache_hits(package)
    for suffix, damage in [("nbi", truncated), ("nbc", truncated), ("nbc", with_a_hole)]:
        (file,) = package.rglob(f"caller.*.{suffix}")
        file.write_bytes(damage(file.read_bytes()))
        assert value_and_cache_hits(package) == ["1", "0"]
    assert value_and_cache_hits(package) == ["1", "1"]
