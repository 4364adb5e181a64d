"""Shows that the quick tests can fail, by planting one small fault at a time in a copy.

    .venv/bin/python tests/faults/plant.py [WORDS OF A FAULT'S NAME ...]

A fault is caught if one of the test files that faults.toml gives for it fails.
"""

import os
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.workspaces import CHECKOUT, copy_checkout

FAULTS = tomllib.loads(Path(__file__).with_name("faults.toml").read_text(encoding="utf-8"))


def first_failure(tests, fault=None):
    """The first test that fails, with its cause, or nothing."""
    with TemporaryDirectory() as folder:
        copy = copy_checkout(Path(folder, "checkout"))
        if fault:
            path = copy / fault["file"]
            path.write_text(path.read_text("utf-8").replace(fault["was"], fault["is"]), "utf-8")
        places = {"PYTHONPATH": str(copy / "src"), "XDG_CACHE_HOME": folder, "COLUMNS": "200"}
        options = ["-xq", "-m", "not slow", "--tb=no", f"--basetemp={folder}/temp"]
        environment = os.environ | places
        # A demo that was built before would not have the fault.
        environment.pop("BONDLOOM_BUILT_DEMO", None)
        done = subprocess.run(
            [sys.executable, "-m", "pytest", *options, *(f"tests/{name}.py" for name in tests)],
            cwd=copy,
            env=environment,
            capture_output=True,
            text=True,
        )
    if done.returncode not in (0, 1):
        sys.exit(f"The tests did not run.\n{done.stdout}{done.stderr}")
    return "".join(re.findall(r"(?m)^(?:FAILED|ERROR) tests/(.*)", done.stdout)[:1])


def main(words):
    faults = {n: f for n, f in FAULTS.items() if not words or any(word in n for word in words)}
    for name, fault in faults.items():
        if (CHECKOUT / fault["file"]).read_text("utf-8").count(fault["was"]) != 1:
            sys.exit(f"{name}: {fault['file']} does not have its text exactly once.")
    tests = sorted({name for fault in faults.values() for name in fault["tests"]})
    caught = 0
    with ThreadPoolExecutor(2) as pool:
        unharmed = pool.submit(first_failure, tests)
        failures = pool.map(lambda fault: first_failure(fault["tests"], fault), faults.values())
        for name, failure in zip(faults, failures, strict=True):
            caught += bool(failure)
            print(f"{name}: {failure or 'MISSED'}", flush=True)
    if failure := unharmed.result():
        sys.exit(f"That proves nothing, as a test fails with no fault planted: {failure}")
    print(f"{caught} of {len(faults)} faults were caught.")
    sys.exit(caught < len(faults))


if __name__ == "__main__":
    main(sys.argv[1:])
