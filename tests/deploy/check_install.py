"""`make check-install`: installs into new environments, so it takes minutes and needs an index."""

import shutil
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import httpx
import pytest

from benchmarks.routes import ROUTES
from benchmarks.server import running_server

ROOT = Path(__file__).parents[2]
FOLDERS = {"app": "diversifier", "solvers": "solvers", "examples": "diversifier/example_files"}


def wheel(folder):
    """From a copy, since an earlier build in the checkout would leave its files in this one."""
    source = folder / "source"
    for name in FOLDERS:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, source)
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, source]
    subprocess.run(command, check=True)
    return next(folder.glob("*.whl"))


def git_url(_):
    """This installs the last commit, not the work tree."""
    return f"git+{ROOT.as_uri()}"


def test_the_wheel_has_every_file_and_no_package_named_app(tmp_path):
    with zipfile.ZipFile(wheel(tmp_path)) as built:
        names = {name for name in built.namelist() if ".dist-info/" not in name}
    needed = {
        f"{installed}/{file.relative_to(ROOT / folder)}"
        for folder, installed in FOLDERS.items()
        for file in (ROOT / folder).glob("*.json" if folder == "examples" else "**/*.*")
        if "__pycache__" not in file.parts
    }
    assert needed - names == set()
    assert {name.split("/")[0] for name in names} == {"diversifier", "solvers"}


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_service_runs_away_from_the_checkout(source, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create("env", with_pip=True)
    subprocess.run(["env/bin/pip", "install", "--quiet", source(tmp_path)], check=True)

    with (
        running_server(command=[tmp_path / "env/bin/diversifier", "serve"]) as server,
        httpx.Client(base_url=server.url, timeout=120, trust_env=False) as client,
    ):
        for page in ("/", "/playground/main.js", "/playground/samples.json", "/docs"):
            assert client.get(page).status_code == 200, page
        paths = client.get("/openapi.json").json()["paths"]
        for route in ROUTES:
            content = paths[route.path]["post"]["requestBody"]["content"]["application/json"]
            assert content["examples"]
            for name, example in content["examples"].items():
                assert client.post(route.path, json=example["value"]).status_code == 200, name


OWN_MAIN = """
from diversifier.main import create_app
from fastapi import FastAPI
from fastapi.testclient import TestClient

api = FastAPI()
api.mount("/diversifier", create_app())
print(TestClient(api).post("/diversifier/v1/select", json={"items": [{"id": 7}]}).json()["ids"])
"""


def test_it_lives_beside_a_project_that_has_its_own_app(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    Path("shop/app").mkdir(parents=True)
    Path("shop/pyproject.toml").write_text('[project]\nname = "shop"\nversion = "1"\n')
    Path("shop/app/__init__.py").write_text('OWNER = "shop"\n')
    Path("shop/app/main.py").write_text(OWN_MAIN)
    venv.create("env", with_pip=True)

    def run(*arguments):
        return subprocess.check_output(["env/bin/python", *arguments], text=True).strip()

    for package in ("./shop", wheel(tmp_path)):
        run("-m", "pip", "install", "--quiet", package)
    assert run("-m", "app.main") == "[7]"
    run("-m", "pip", "uninstall", "--quiet", "--yes", "search-diversifier")
    assert run("-c", "import app; print(app.OWNER)") == "shop"
