"""The kinds of study. A package of its own can add one, through an entry point."""

from importlib import import_module

from bondloom.studies.kind import StudyKind
from bondloom.workspace.errors import BuildError
from bondloom.workspace.resources import outside_studies

_OURS = (
    "performance",
    "net_zero",
    "carbon_returns",
    "factors",
    "green",
    "wealth",
    "tracking",
)
PACKAGES = {name: f"bondloom.studies.{name}" for name in _OURS} | outside_studies()


def _load(name: str, package: str) -> StudyKind:
    try:
        if name in _OURS and name in outside_studies():
            raise ValueError("bondloom has a kind of that name")
        kind: StudyKind = import_module(package).KIND
    except Exception as error:
        cause = f"The study {name}, of the package {package}, cannot be loaded: {error}."
        raise BuildError(f"{cause} Mend that package, or uninstall it.") from error
    return kind


KINDS = {name: _load(name, package) for name, package in PACKAGES.items()}
STUDY_KINDS = {name: kind.settings for name, kind in KINDS.items()}
