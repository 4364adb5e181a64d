"""The kinds of study. A package of its own can add one, through an entry point."""

from importlib import import_module

from bondloom.studies.kind import StudyKind
from bondloom.workspace.resources import outside_studies

_OURS = (
    "performance",
    "net_zero",
    "carbon_returns",
    "factors",
    "green",
    "wealth",
)
PACKAGES = {name: f"bondloom.studies.{name}" for name in _OURS}
if _taken := PACKAGES.keys() & outside_studies().keys():
    raise ImportError(f"Another package adds a study named {min(_taken)}, as one of ours is.")
PACKAGES |= outside_studies()
KINDS: dict[str, StudyKind] = {name: import_module(at).KIND for name, at in PACKAGES.items()}
STUDY_KINDS = {name: kind.settings for name, kind in KINDS.items()}
