"""Python models run beside the SQL, and no model before its sources."""

import random
from concurrent.futures import Future
from threading import Event

import pytest

from bondloom.pipeline.background import Background
from bondloom.pipeline.calculation import Calculation
from bondloom.pipeline.plan import Step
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


def test_an_interruption_waits_for_no_task():
    has_begun, may_end = Event(), Event()
    with pytest.raises(KeyboardInterrupt), Background() as background:
        running = background.submit(lambda: (has_begun.set(), may_end.wait(60)))
        has_begun.wait()
        raise KeyboardInterrupt
    assert not running.done()
    may_end.set()
