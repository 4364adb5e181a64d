"""The order in which steps run, so that neither SQL nor Python waits long for the other."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future
from graphlib import TopologicalSorter
from typing import Any

from bondloom.pipeline.plan import Step


def in_turn(steps: list[Step], start: Callable[[Step], Future[Any] | None]) -> Iterator[Step]:
    """Each step after its sources, which the caller has run by the time that it asks for the next.

    `start` is called as soon as a step's sources have run. If it starts some work, the step's turn
    comes once that has ended, or when nothing else can run.
    """
    by_name, ranks = {step.name: step for step in steps}, _ranks(steps)
    graph = TopologicalSorter({s.name: [n for n in s.sources if n in by_name] for s in steps})
    graph.prepare()
    ready: dict[str, Future[Any] | None] = {}
    while graph.is_active():
        for name in sorted(graph.get_ready(), key=ranks.__getitem__):
            ready[name] = start(by_name[name])
        free = [name for name, work in ready.items() if not work or work.done()]
        name = min(free, key=ranks.__getitem__) if free else next(iter(ready))
        del ready[name]
        yield by_name[name]
        graph.done(name)


def _ranks(steps: list[Step]) -> dict[str, int]:
    """First come those that lead to the Python model that needs fewest. `steps` are in order."""
    needs: dict[str, set[str]] = {}
    for step in steps:
        needs[step.name] = {step.name}.union(*(needs.get(name, ()) for name in step.sources))
    paths = [needs[step.name] for step in steps if step.calculation]
    return {
        name: min((len(path) for path in paths if name in path), default=len(steps))
        for name in needs
    }
