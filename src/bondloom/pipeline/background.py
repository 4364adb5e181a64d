"""One thread that does Python's slow work, in turn, while the build's own waits on SQL."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from threading import Thread
from typing import Any, Self, TypeVar

from bondloom.workspace.interruptions import is_interrupted

Result = TypeVar("Result")


class Background:
    """It is one thread because two that import the same library can deadlock.

    Unlike a ThreadPoolExecutor's, it does not hold up an interrupted process until its task ends.
    """

    def __init__(self) -> None:
        self._tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._thread = Thread(target=self._work, daemon=True)
        self._is_wanted = True

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """Tasks that have not started never do."""
        self._is_wanted = False
        self._tasks.put(None)
        if kind is not KeyboardInterrupt and not is_interrupted():
            self._thread.join()

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        future: Future[Result] = Future()
        self._tasks.put((future, partial(function, *arguments)))
        return future

    def _work(self) -> None:
        while (task := self._tasks.get()) and self._is_wanted:
            _settle(*task)
            del task


def _settle(future: Future[Result], function: Callable[[], Result]) -> None:
    try:
        future.set_result(function())
    except BaseException as error:
        future.set_exception(error)
