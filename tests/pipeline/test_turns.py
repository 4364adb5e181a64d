"""Python models run beside the SQL, and no model before its sources."""

import random
import signal
import subprocess
from concurrent.futures import Future
from threading import Event
from unittest.mock import MagicMock

import pytest

from bondloom.cli.terminal import progress_display
from bondloom.pipeline.background import Background
from bondloom.pipeline.calculation import Calculation
from bondloom.pipeline.plan import Step
from bondloom.pipeline.plan_cache import PlanCache
from bondloom.pipeline.turns import in_turn


def step(name, *sources):
    calculation = Calculation("", [], None, {}) if name.startswith("py") else None
    return Step(name, "", "FULL", [*sources, "raw.bonds"], [], [], [], calculation=calculation)


def test_python_starts_early_and_is_waited_for_last():
    steps = [step("other"), step("input"), step("py", "input"), step("after", "py")]
    events = []

    def start(each):
        if each.calculation:
            events.append("started")
        return Future() if each.calculation else None

    for each in in_turn(steps, start):
        events.append(each.name)
    assert events == ["input", "started", "other", "py", "after"]


@pytest.mark.parametrize("seed", range(20))
def test_each_step_starts_and_runs_once_after_its_sources(seed):
    rng, steps, started, run = random.Random(seed), [], {}, ["raw.bonds"]
    for number in range(30):
        sources = rng.sample([each.name for each in steps], min(number, rng.randrange(4)))
        steps.append(step(f"{rng.choice(['py', 'sql'])}{number}", *sources))

    def start(each):
        assert set(each.sources) <= set(run) and each.name not in started
        started[each.name] = Future() if each.calculation else None
        return started[each.name]

    for each in in_turn(steps, start):
        assert each.name in started
        run.append(each.name)
        if waiting := [work for work in started.values() if work and not work.done()]:
            rng.choice(waiting).set_result(None)
    assert sorted(run[1:]) == sorted(each.name for each in steps)


def test_a_failure_reaches_its_caller_and_spares_later_tasks():
    with Background() as background:
        failed, later = background.submit(int, "x"), background.submit(int, "7")
        assert isinstance(failed.exception(), ValueError) and later.result() == 7


@pytest.mark.parametrize("fate", ["raised", "disguised", "swallowed"])
def test_ctrl_c_waits_for_no_task_whatever_a_library_makes_of_it(fate, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    has_begun, may_end = Event(), Event()
    with pytest.raises(KeyboardInterrupt), progress_display() as progress, Background() as thread:
        running = thread.submit(lambda: (has_begun.set(), may_end.wait(10)))
        has_begun.wait()
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as error:
            if fate != "swallowed":
                raise error if fate == "raised" else RuntimeError("Query interrupted") from None
        progress("The next step")
    assert not running.done()
    may_end.set()
    with pytest.raises(ValueError), progress_display():
        int("a later failure is no interruption")


def test_a_build_takes_over_a_rendering_that_was_started_ahead(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(subprocess, "Popen", start := MagicMock())
    with PlanCache.ahead("duckdb"):
        PlanCache(None, "duckdb")
    assert start.call_count == 1 and start.return_value.kill.called
    with PlanCache.ahead("duckdb"):
        pass
    PlanCache(None, "duckdb")
    assert start.call_count == 3
