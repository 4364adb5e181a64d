"""An export target as `bondloom.toml` declares it, and the checks that need no connection."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from pydantic import Field

from bondloom.workspace import Workspace
from bondloom.workspace.addresses import address_problem, holds_password, kind_of
from bondloom.workspace.errors import Fault
from bondloom.workspace.target_names import POSTGRES
from bondloom.workspace.toml_files import Section, TomlFile


class Target(Section):
    to: str = Field(
        description="A postgresql:// address, a folder for Parquet, or an .xlsx file. "
        "A path starts from the workspace.",
        examples=["postgresql://loader@localhost/analytics"],
    )
    schema_name: str | None = Field(
        None,
        alias="schema",
        description="The PostgreSQL schema, made if it is new; by default the user's current one.",
        examples=["bonds"],
    )
    password_variable: str | None = Field(
        None,
        description="The environment variable with the password, if not PGPASSWORD or ~/.pgpass.",
        examples=["ANALYTICS_PASSWORD"],
    )
    tables: list[str] = Field(
        [],
        description="The tables to export, by name or pattern; by default all.",
        examples=[["bonds", "index_*"]],
    )
    without: list[str] = Field(
        [], description="The tables to leave out.", examples=[["index_exclusions"]]
    )

    def problems(self, start: Path, workspace: Workspace) -> Iterator[tuple[str, str, str]]:
        """The key, cause and remedy of each."""
        if problem := address_problem(self.to, start, workspace):
            yield "to", *problem
        elif kind_of(self.to) != "postgresql":
            given = {"schema": self.schema_name, "password_variable": self.password_variable}
            for key in (key for key, value in given.items() if value is not None):
                yield key, "only a postgresql:// target takes this", "Remove it."
        if self.schema_name is not None and not POSTGRES.allows(self.schema_name):
            yield "schema", "PostgreSQL cannot have this name", "Use 1 to 63 bytes of text."


def unparsed_faults(file: TomlFile) -> list[Fault]:
    """The parser would quote a password as it refused it, and misread a target with no name."""
    cause = "a password must not be kept in this file"
    remedy = (
        "Take it out, and put it in PGPASSWORD, in ~/.pgpass, "
        "or in an environment variable that password_variable names."
    )
    targets = file.data.get("exports", {})
    if keys := dict.fromkeys(_keys_with_passwords(targets, "exports")):
        return [file.fault(key, cause, remedy) for key in keys]
    if not (isinstance(targets, dict) and all(isinstance(t, dict) for t in targets.values())):
        remedy = "Give each its own heading, such as [exports.dashboards], with `to` under it."
        return [file.fault("exports", "a target has no name", remedy)]
    return []


def target_faults(
    file: TomlFile, targets: Mapping[str, Target], workspace: Workspace
) -> list[Fault]:
    return [
        file.fault(f"exports.{name}.{key}", cause, remedy)
        for name, target in targets.items()
        for key, cause, remedy in target.problems(workspace.root, workspace)
    ]


def _keys_with_passwords(value: object, key: str) -> Iterator[str]:
    if isinstance(value, dict):
        for name, inner in value.items():
            if name.lower() in ("password", "pgpassword") and not isinstance(inner, dict):
                yield f"{key}.{name}"
            else:
                yield from _keys_with_passwords(inner, f"{key}.{name}")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys_with_passwords(inner, key)
    elif isinstance(value, str) and holds_password(value):
        yield key
