import os

import pytest

from app.server.cpus import available_cpus
from app.server.start import prepare_process


@pytest.mark.parametrize(
    ("files", "cpus"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "20000 100000\n"}, 1),
        ({"cpu.max": "6400000 100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
    ],
)
def test_a_containers_quota_caps_the_cpus(tmp_path, monkeypatch, files, cpus):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert available_cpus(tmp_path) == cpus


def test_a_read_only_kernel_cache_is_copied_to_where_numba_accepts_it(tmp_path, monkeypatch):
    baked, scratch = tmp_path / "baked", tmp_path / "scratch"
    (baked / "solvers").mkdir(parents=True)
    (baked / "solvers" / "kernel.nbi").write_text("code")
    monkeypatch.setattr(os, "environ", {"NUMBA_CACHE_DIR": str(baked)})
    # Permissions would not stop root.
    monkeypatch.setattr(os, "access", lambda *_: False)
    prepare_process(scratch)
    assert os.environ["NUMBA_CACHE_DIR"] == str(scratch / "kernels")
    assert (scratch / "kernels" / "solvers" / "kernel.nbi").read_text() == "code"
