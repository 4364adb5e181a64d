"""Has batches validated in another process, while this one goes on reading.

Great Expectations takes seconds to import, which would otherwise be a third of a night's build.
"""

import pickle
import subprocess
import sys
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

from bondloom.workspace.errors import BuildError
from bondloom.workspace.findings import Findings

# It gives way to the build, which does not need its answers until it publishes.
_WORKER = """import gc, os
if hasattr(os, "nice"):
    os.nice(5)
gc.disable()
import bondloom.inputs.expectations.validation
gc.freeze()
gc.enable()
bondloom.inputs.expectations.validation.serve()"""
_MOST_BYTES_WAITING = 2 * 10**8


class Validator:
    def __init__(self) -> None:
        self._found = Findings()
        self._turns = ThreadPoolExecutor(1)
        self._waiting: deque[tuple[Future[Any], int]] = deque()
        self._worker: subprocess.Popen[bytes] | None = None
        self._errors = TemporaryFile()  # noqa: SIM115

    def start(self) -> None:
        """A process that has the library loaded already needs no other."""
        if not self._worker and "great_expectations" not in sys.modules:
            command, pipe = [sys.executable, "-P", "-c", _WORKER], subprocess.PIPE
            self._worker = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=self._errors)

    def submit(self, name: str, batch: Any, lists_all: bool = False) -> None:
        self.start()
        task = self._turns.submit(self._validate, name, batch, lists_all)
        self._waiting.append((task, batch.nbytes))
        while sum(size for _, size in self._waiting) > _MOST_BYTES_WAITING:
            self._collect_one()

    def finish(self) -> None:
        """Says that no batch will follow, so that the process ends with its last."""
        if self._worker:
            self._turns.submit(self._worker.kill)

    def collect(self, findings: Findings) -> None:
        """Waits for every batch, and adds what was found to the findings."""
        while self._waiting:
            self._collect_one()
        findings.faults += self._found.faults
        findings.validations += self._found.validations
        self._found = Findings()

    def close(self) -> None:
        if self._worker:
            self._worker.kill()
        self._turns.shutdown(cancel_futures=True)
        if self._worker:
            with suppress(OSError):
                self._worker.__exit__(None, None, None)
        self._errors.close()

    def _collect_one(self) -> None:
        faults, result = self._waiting.popleft()[0].result()
        self._found.faults += faults
        self._found.validations.append(result)

    def _validate(self, *task: Any) -> Any:
        if not (self._worker and self._worker.stdin and self._worker.stdout):
            from bondloom.inputs.expectations.validation import validate

            return validate(*task)
        try:
            pickle.dump(task, self._worker.stdin)
            self._worker.stdin.flush()
            return pickle.load(self._worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self._errors.seek(0)
            words = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
            raise BuildError(f"The process that validates the inputs stopped. {words}") from error
