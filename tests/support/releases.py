"""The lists in tests/releases of what each release offers, and what breaks one.

For a new release, take `.dev0` off `__version__` and write its list. The older ones stay:

    PYTHONPATH=tests .venv/bin/python -m support.releases
"""

import json
import sys
import tomllib
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from bondloom.workspace.version import __version__
from support.interface import declared, observed

FOLDER = Path(__file__).parents[1] / "releases"

# Lists that may grow. The last two limit what is accepted, so they must not appear from nothing.
_GROWING = ("aliases", "bases", "fields", "takes", "choices", "one_of")


def releases():
    paths = sorted(FOLDER.glob("*.toml"))
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}


def breaks(released, current):
    """A line for each thing of one kind that a user of the release can no longer rely on."""
    found = []
    for name, was in released.items():
        owner = name.rpartition(" ")[0]
        if name in current:
            found += (f"{name}: {change}" for change in _changes(was, current[name]))
        elif owner in current or owner not in released:
            found.append(f"{name}: is gone")
    for name, now in current.items():
        if now.get("required") and name not in released and name.rpartition(" ")[0] in released:
            found.append(f"{name}: is new and required")
    return found


def _changes(was, now):
    for trait in was | now:
        old, new = was.get(trait), now.get(trait)
        if trait in _GROWING and old:
            if lost := [value for value in old if value not in (new or ())]:
                yield f"{trait} lost {lost}"
        elif old != new and not _is_looser(trait, old, new, was):
            yield f"{trait} was {old!r}, and is {new!r}"


def _is_looser(trait, old, new, was):
    match trait:
        case "required" | "filled":
            return not new
        case "default":
            return was.get("required")
        case "low" | "high":
            return new is None or (old is not None and (new < old) == (trait == "low"))
    return trait in ("own_columns", *_GROWING[:-2]) and old is None


def _toml(value):
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() else _toml(key)} = {_toml(inner)}"
            for key, inner in value.items()
        )
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    return str(value) if isinstance(value, date) else json.dumps(value, ensure_ascii=False)


def as_text(interface):
    lines = [f"# What bondloom {__version__} offers. Written by tests/support/releases.py."]
    for kind, things in interface.items():
        lines += ["", f"[{kind}]", *(f"{_toml(n)} = {_toml(each)}" for n, each in things.items())]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    path = FOLDER / f"{__version__}.toml"
    if path.exists():
        sys.exit(f"{path} is already written. Raise __version__ first.")
    with TemporaryDirectory() as folder:
        path.write_text(as_text(declared() | observed(Path(folder))), encoding="utf-8")
    print(f"Wrote {path}.")
