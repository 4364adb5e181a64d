"""Reads a folder of TOML files into pydantic models, with a line number for every fault."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from bondloom.workspace import Workspace, limits, visible_entries
from bondloom.workspace.errors import Fault, InputError, nearest
from bondloom.workspace.findings import Findings


class Section(BaseModel):
    """A TOML table that refuses unknown keys and values of the wrong type."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


Model = TypeVar("Model", bound=Section)


@dataclass(frozen=True)
class TomlFile:
    id: str
    label: str
    text: str
    data: dict[str, Any]

    def fault(self, key: str, cause: str, remedy: str) -> Fault:
        """A fault in a dotted key, such as eligibility.grade."""
        return Fault(self.label, cause, remedy, self._line_of(key), key)

    def parse(self, model: type[Model], findings: Findings) -> Model | None:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            faults = (self._explain(model, details) for details in error.errors())
            findings.faults += {fault.column: fault for fault in faults}.values()
            return None

    def _explain(self, model: type[BaseModel], error: ErrorDetails) -> Fault:
        path = self._existing_path(error["loc"], keep_last=error["type"] == "missing")
        key = ".".join(path)
        if error["type"] == "missing":
            return self.fault(key, "this required key is missing", "Add it.")
        if error["type"] == "extra_forbidden":
            return self.fault(key, "unknown key", _suggest_key(model, path))
        value = error["input"]
        cause = f"{repr(value) if isinstance(value, str) else value} is not allowed"
        message = error["msg"].removeprefix("Value error, ").replace("Input should", "It should")
        if error["type"] == "model_type":
            message = f"It should be a section, headed [{key}]"
        return self.fault(key, cause, message.rstrip(".") + ".")

    def _existing_path(self, location: Sequence[int | str], keep_last: bool) -> list[str]:
        """The keys of an error's location, without list positions and pydantic's type names."""
        path, table = [], self.data
        for part in location:
            if not isinstance(table, dict) or (part not in table and not keep_last):
                break
            path.append(str(part))
            table = table.get(str(part), {})
        return path

    def _line_of(self, key: str) -> int | None:
        section = ""
        for number, line in enumerate(self.text.splitlines(), start=1):
            bare = re.sub(r"""[\s"']""", "", line.partition("#")[0])
            if heading := re.fullmatch(r"\[+([^=]+?)\]+", bare):
                section = f"{heading[1]}."
            found = heading[1] if heading else section + bare.partition("=")[0]
            if found == key.replace(" ", "") or ("={" in bare and key.startswith(f"{found}.")):
                return number
        return None


def read_folder(workspace: Workspace, folder: Path, findings: Findings) -> list[TomlFile]:
    files = []
    for path in visible_entries(folder):
        label = workspace.label(path)
        if path.suffix.lower() != ".toml":
            remedy = "To use it, make it a TOML file directly in this folder."
            findings.warnings.append(
                Fault(label, "is not a .toml file, so it was not read", remedy)
            )
            continue
        try:
            file = read_toml(path, label)
        except InputError as error:
            findings.faults += error.faults
            continue
        is_untouched_template = not file.data and "#" in file.text
        if not is_untouched_template:
            files.append(file)
    return files


def read_text(path: Path, label: str) -> str:
    """A small file that a user wrote, in UTF-8 or, as Notepad can save it, UTF-16."""
    limits.enforce(path.stat().st_size, limits.TOML_BYTES, "bytes", label)
    content = path.read_bytes()
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def read_toml(path: Path, label: str) -> TomlFile:
    try:
        text = read_text(path, label)
        return TomlFile(path.stem, label, text, tomllib.loads(text))
    except OSError as error:
        fault = Fault(label, f"cannot be read ({error.strerror})", "Make it a readable file.")
    except UnicodeDecodeError:
        fault = Fault(label, "is not UTF-8 text", "Save it as UTF-8.")
    except RecursionError:
        fault = Fault(label, "is nested too deeply", "Write key = value.")
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        remedy = 'Write key = value, with text in "quotes" and each key once.'
        fault = Fault(label, f"is not valid TOML: {error}", remedy, int(line[1]) if line else None)
    raise InputError(fault)


def dotted_keys(model: type[BaseModel], prefix: str = "") -> list[str]:
    keys = []
    for attribute, field in model.model_fields.items():
        name = field.alias or attribute
        keys.append(prefix + name)
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            keys += dotted_keys(field.annotation, f"{prefix}{name}.")
    return keys


def _suggest_key(model: type[BaseModel], path: list[str]) -> str:
    # A section that the user names, such as [exports.NAME], has its own model's keys.
    field = model.model_fields.get(path[0])
    match get_args(field.annotation) if field else ():
        case (_, type() as entry) if issubclass(entry, Section) and len(path) > 2:
            return _suggest_key(entry, path[2:])
    sections = {key.rpartition(".")[2]: key.rpartition(".")[0] for key in dotted_keys(model)}
    here = ".".join(path[:-1])
    guess = nearest(path[-1], sections)
    if guess is None:
        return f"The keys here are: {', '.join(k for k, s in sections.items() if s == here)}."
    if sections[guess] == here:
        return f"Did you mean {guess}?"
    place = f"under [{sections[guess]}]" if sections[guess] else "above the first [section]"
    return f"Did you mean {guess}, {place}?"
