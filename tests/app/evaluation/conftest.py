import pytest

from app.evaluation import command
from solvers.warm_up import warm_up


@pytest.fixture(scope="session")
def _warm():
    warm_up()


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch, _warm):
    """pytest has threads, so it must not fork. The tests that run the command use the workers."""
    monkeypatch.setattr(command, "in_workers", map)
