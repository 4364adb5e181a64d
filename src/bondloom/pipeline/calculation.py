"""How a Python model's rows come from its inputs, in a build and in plain SQLMesh alike."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

import pandas as pd

from bondloom.studies.registry import STUDY_KINDS
from bondloom.workspace.database import Row
from bondloom.workspace.errors import nearest

Reader = Callable[[str], pd.DataFrame]
_DTYPES = {"DOUBLE": "float64", "INT": "Int64", "BOOLEAN": "boolean", "DATE": "datetime64[us]"}


@dataclass(frozen=True)
class Calculation:
    """`function`, as module:name, takes a frame for each input, and gives a frame or rows.

    With a kind of `study`, it is called for each such study: with its settings, and then its own
    rows of each input that has a study_id. The rows that it gives need none.
    """

    function: str
    inputs: list[str]
    study: str | None
    # Each column's SQL type.
    columns: dict[str, str]

    @property
    def sources(self) -> list[str]:
        return sorted([*self.inputs, *(["raw.studies"] if self.study else [])])

    def rows(self, read: Reader) -> pd.DataFrame:
        function, frames = resolve_name(self.function), [read(name) for name in self.inputs]
        if self.study:
            found = pd.DataFrame(_for_each(self.study, function, read("raw.studies"), frames))
        else:
            found = pd.DataFrame(function(*frames))
        absent = self.columns.keys() - set(found)
        for name in set(found) - self.columns.keys():
            if meant := nearest(name, absent, cutoff=0.8):
                raise ValueError(f"its function gives a column {name}, and none called {meant}")
        found = found.reindex(columns=list(self.columns))
        return found.assign(**{name: _typed(found[name], of) for name, of in self.columns.items()})


def _for_each(
    kind: str, function: Callable[..., Any], studies: pd.DataFrame, frames: list[pd.DataFrame]
) -> Iterator[Row]:
    for study in studies[studies["kind"] == kind].itertuples():
        settings = STUDY_KINDS[kind].model_validate_json(study.settings)
        own = (f[f["study_id"] == study.study_id] if "study_id" in f else f for f in frames)
        rows = function(settings, *own)
        rows = rows.to_dict("records") if isinstance(rows, pd.DataFrame) else rows
        yield from ({"study_id": study.study_id} | row for row in rows)


def _typed(values: pd.Series, sql_type: str) -> pd.Series:
    """In a form that every engine reads the same way, with NaN as NULL."""
    if values.isna().all():
        return pd.Series([None] * len(values), values.index, object)
    if sql_type in _DTYPES:
        return values.astype(_DTYPES[sql_type])
    return values.astype(object).where(values.notna(), None)
