"""Follows docs/start/tutorial.md as a reader would, and holds the page to what happens."""

import os
import re
import shlex
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from datetime import date
from typing import NamedTuple

import pytest
from pytest import approx

from support.workspaces import CHECKOUT, values

# The steps start after the installation, which has been done.
PAGE = (CHECKOUT / "docs" / "start" / "tutorial.md").read_text(encoding="utf-8")
PAGE = PAGE[PAGE.index("\n## 1. ") :]
STEPS = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", PAGE, re.DOTALL)
USUAL_PORT = "5433"
PATIENCE_SECONDS = 300


class Step(NamedTuple):
    commands: str
    shown: str
    printed: str


def reader_environment(programs):
    """`bondloom` and `python` are ours, and no PG* variable leads to some other server."""
    python = shlex.quote(sys.executable)
    for name, line in {"python": python, "bondloom": f"{python} -m bondloom"}.items():
        (programs / name).write_text(f'#!/bin/sh\nexec {line} "$@"\n', encoding="utf-8")
        (programs / name).chmod(0o755)
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
    return kept | {"PATH": f"{programs}{os.pathsep}{kept['PATH']}"}


@contextmanager
def serving(command, **options):
    """Gives what the server prints once it is ready, on a loopback port that was free."""
    shell = ["sh", "-c", f"exec {command.strip()} --port 0"]
    with subprocess.Popen(shell, stdout=subprocess.PIPE, **options) as server:
        deadline = threading.Timer(PATIENCE_SECONDS, server.kill)
        deadline.start()
        try:
            printed = ""
            while "Serving." not in printed:
                printed += (line := server.stdout.readline())
                assert line, "the server ended before it was ready"
            yield printed
        finally:
            server.terminate()
            server.wait()
            deadline.cancel()
    assert server.returncode == 0


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tutorial")


@pytest.fixture(scope="module")
def followed(folder, tmp_path_factory):
    environment = reader_environment(tmp_path_factory.mktemp("programs"))
    options = {"cwd": folder, "env": environment, "encoding": "utf-8", "stdin": subprocess.DEVNULL}
    steps, port = [], USUAL_PORT
    with ExitStack() as stack:
        for commands, shown in STEPS:
            if commands.startswith("bondloom serve"):
                printed = stack.enter_context(serving(commands, **options))
                port = re.search(r"Port: +(\d+)", printed)[1]
            else:
                shell = ["sh", "-ec", commands.replace(f"port={USUAL_PORT}", f"port={port}")]
                done = subprocess.run(
                    shell, capture_output=True, timeout=PATIENCE_SECONDS, **options
                )
                assert done.returncode == 0, f"{commands}\n{done.stderr}"
                printed = done.stdout
            steps.append(Step(commands, re.sub(rf"\b{USUAL_PORT}\b", port, shown), printed))
    return steps


def test_each_step_prints_what_the_page_shows(followed):
    with_output = [step for step in followed if step.shown]
    assert len(with_output) == PAGE.count("```text") > 0
    for commands, shown, printed in with_output:
        pattern = ".*".join(map(re.escape, shown.split("...")))
        assert re.fullmatch(pattern, printed, re.DOTALL), f"{commands}\nprinted:\n{printed}"


def test_the_page_names_the_port_that_the_server_takes_by_default():
    shown = subprocess.check_output(
        [sys.executable, "-m", "bondloom", "serve", "--help"], text=True
    )
    assert re.search(r"default:\s+(\d+)", shown)[1] == USUAL_PORT


# Each bond's coupon, its last coupon date, and its face in millions.
TERMS = {
    "RAIL30": (3.6, date(2023, 6, 15), 500),
    "WIND28": (4.5, date(2023, 9, 1), 300),
    "PORT25": (1.8, date(2024, 2, 27), 200),
}
# A day's settlement date and clean prices.
BASE = date(2024, 2, 27), {"RAIL30": 97.50, "WIND28": 101.20, "PORT25": 98.30}
MONTH_END = date(2024, 3, 1), {"RAIL30": 97.80, "WIND28": 101.35, "PORT25": 98.33}
MISTYPED = MONTH_END[0], MONTH_END[1] | {"RAIL30": 79.80}
LAST = date(2024, 3, 2), {"RAIL30": 97.95, "WIND28": 101.50}


def accrued(bond, day):
    coupon, since, _ = TERMS[bond]
    days = 360 * (day.year - since.year) + 30 * (day.month - since.month) + day.day - since.day
    return coupon * days / 360


def worth(day, bonds=TERMS):
    settlement, prices = day
    return sum((prices[bond] + accrued(bond, settlement)) / 100 * TERMS[bond][2] for bond in bonds)


def last_two_levels(month_end):
    """No cash is received, so a level grows as the bonds held do. PORT25 leaves at month end."""
    level, staying = 100 * worth(month_end) / worth(BASE), LAST[1]
    return [level, level * worth(LAST, staying) / worth(month_end, staying)]


@pytest.mark.usefixtures("followed")
@pytest.mark.parametrize(("when", "month_end"), [("before", MISTYPED), ("after", MONTH_END)])
def test_the_restated_levels_are_those_worked_out_from_the_terms(folder, when, month_end):
    sql = f"SELECT hedged_level_{when} FROM index_restatements ORDER BY level_date"
    assert values(folder / "mine", sql) == approx(last_two_levels(month_end), abs=1e-10)


def test_the_arithmetic_on_the_page_is_right():
    for bond in TERMS:
        cells = (
            f"{day[1][bond]:.2f} + {accrued(bond, day[0]):.2f} | {worth(day, [bond]):.1f}"
            for day in (BASE, MONTH_END)
        )
        assert f"| {bond} | {' | '.join(cells)} |" in PAGE
    level = last_two_levels(MONTH_END)[0]
    assert f"{worth(MONTH_END):.1f} / {worth(BASE):.1f} = {level:.4f}." in PAGE


@pytest.mark.usefixtures("followed")
def test_the_factsheet_is_where_the_page_says_and_has_the_corrected_level(folder):
    factsheet = (folder / re.search(r"Open `(.+?)` in a browser", PAGE)[1]).read_text("utf-8")
    assert f">{last_two_levels(MONTH_END)[1]:.2f}<" in factsheet
    assert "synthetic data" in factsheet
