"""The package, installed outside the checkout, runs its demo without touching the network."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from bondloom.pipeline.catalogue import model_names
from support.workspaces import CHECKOUT, bond, copy_checkout, write

pytestmark = pytest.mark.slow

# Python imports this at start-up. It stops the process at any attempt to look up or reach a host.
NETWORK_GUARD = """
import os, sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        print("network use:", event, arguments, file=sys.stderr, flush=True)
        os._exit(99)

sys.addaudithook(refuse)
"""


def run(*arguments, **options):
    done = subprocess.run(arguments, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def as_wheel(source):
    run(sys.executable, "-m", "build", source)
    (wheel,) = (source / "dist").glob("*.whl")
    return wheel


def as_git_url(source):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=All"]):
        run(*git, *step, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    environment = tmp_path_factory.mktemp("environment")
    venv.create(environment, with_pip=True)
    return environment / ("Scripts" if os.name == "nt" else "bin")


def install(package, scripts, tmp_path):
    """Gives the options for running it with the network refused."""
    source = copy_checkout(tmp_path / "source")
    pip = [scripts / "python", "-m", "pip"]
    run(*pip, "uninstall", "--yes", "bondloom")
    options = ["--no-compile", "--constraint", CHECKOUT / "requirements.lock"]
    run(*pip, "install", *options, package(source))
    source.rename(tmp_path / "gone")
    (tmp_path / "sitecustomize.py").write_text(NETWORK_GUARD)
    guarded = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    for name in ("GX_ANALYTICS_ENABLED", "SQLMESH__DISABLE_ANONYMIZED_ANALYTICS"):
        del guarded["env"][name]
    return guarded


def test_the_demo_runs_offline_from_a_wheel(scripts, tmp_path, built_once):
    guarded = install(as_wheel, scripts, tmp_path)
    said = run(scripts / "bondloom", "demo", "demo", **guarded)
    assert "synthetic" in said
    assert "warehouse.duckdb" in said
    # Other tests need a built demo, and can have this one.
    built_once("demo", lambda root: shutil.copytree(tmp_path / "demo", root))
    query = "SELECT count(*) > 500 AS ok FROM index_levels WHERE index_id = 'green_hy'"
    assert run(scripts / "bondloom", "sql", "demo", query, "--csv", **guarded) == "ok\ntrue\n"
    assert (tmp_path / "demo/reports/assets/report.js").is_file()


def test_a_git_url_installs_the_same_models(scripts, tmp_path):
    guarded = install(as_git_url, scripts, tmp_path)
    program = "from bondloom.pipeline.catalogue import *; print(*sorted(model_names()))"
    assert run(scripts / "python", "-c", program, **guarded).split() == sorted(model_names())
    assert "Wrote an empty workspace" in run(scripts / "bondloom", "init", "mine", **guarded)


def test_a_missing_extra_is_named(scripts, tmp_path):
    write(tmp_path, settings='[engine]\nname = "spark"', bonds=[bond()])
    options = {"env": os.environ | {"PYTHONPATH": ""}, "capture_output": True, "text": True}
    done = subprocess.run([scripts / "bondloom", "check", tmp_path], **options)
    assert (done.returncode, 'pip install ".[spark]"' in done.stderr) == (2, True)
