import os
from pathlib import Path

from app.server.start import prepared_process


def test_a_read_only_kernel_cache_is_copied_to_where_numba_accepts_it(tmp_path, monkeypatch):
    (tmp_path / "solvers").mkdir()
    (tmp_path / "solvers" / "kernel.nbi").write_text("code")
    monkeypatch.setattr(os, "environ", {"NUMBA_CACHE_DIR": str(tmp_path)})
    # Permissions would not stop root.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with prepared_process():
        copy = Path(os.environ["NUMBA_CACHE_DIR"])
        assert copy != tmp_path
        assert (copy / "solvers" / "kernel.nbi").read_text() == "code"
    assert not copy.exists()
