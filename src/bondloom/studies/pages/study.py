"""One study, and the frame that the pages of all kinds share."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from bondloom.studies.pages.blocks import Cell, Column, Finding, Notice, Page, Section, Terms
from bondloom.studies.pages.formats import MISSING, Format, is_missing, sentence
from bondloom.studies.pages.paths import QUALITY, study_path
from bondloom.studies.pages.warehouse import Warehouse
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

_MOST_NOTICES = 5
# A warning has no study_id, but its message starts with the study's name or its file.
_WARNINGS = """
    SELECT message FROM data_quality
    WHERE regexp_matches(message, '^Study ' || regexp_escape($study) || '([:,]| has no )')
        OR starts_with(message, 'studies/' || $study || '.toml')
    ORDER BY check_name DESC, message"""


@dataclass(frozen=True)
class Study:
    id: str
    warehouse: Warehouse
    settings: Row
    """As it was built."""

    def rows(self, query: str, **parameters: object) -> list[Row]:
        return self.warehouse.rows(query, study=self.id, **parameters)

    def table(self, name: str, order: str = "ALL") -> list[Row]:
        return self.rows(f"FROM {name} WHERE study_id = $study ORDER BY {order}")

    def confidence(self) -> str:
        return f"{self.settings['confidence_pct']:g}%"

    def page(
        self,
        kind: str,
        lead: str,
        as_of: date | None,
        facts: dict[str, Cell],
        sections: Sequence[Section],
        notices: Sequence[str] = (),
        finding: Finding | None = None,
    ) -> Page:
        warnings = [row["message"] for row in self.rows(_WARNINGS)]
        shown = [Notice(text) for text in (*notices, *warnings[:_MOST_NOTICES])]
        if more := warnings[_MOST_NOTICES:]:
            shown.append(Notice(f"It has {counted(len(more), 'more warning')}.", QUALITY))
        return Page(
            path=study_path(self.id),
            kind=kind,
            title=self.id,
            lead=lead,
            as_of=as_of,
            facts={name: fact for name, fact in facts.items() if fact.text != MISSING},
            notices=shown,
            sections=[*sections, self._settings()],
            finding=finding,
            note=self.settings.get("note", ""),
        )

    def _settings(self) -> Section:
        keys = {key: value for key, value in self.settings.items() if key != "note"}
        pairs = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
        return Section("Settings", [Terms([("As built", "; ".join(pairs))])])


def with_interval(heading: str, key: str, write: Format) -> Column:
    """A figure over its interval, which is in the columns KEY_low and KEY_high."""

    def cell(row: Row) -> Cell:
        low, high = row[f"{key}_low"], row[f"{key}_high"]
        return Cell(write(row[key]), "" if is_missing(low) else f"{write(low)} to {write(high)}")

    return Column(heading, cell, write)


def failures(rows: Sequence[Row], what: str) -> list[str]:
    """A notice for each reason why rows have no result."""
    causes = (row["reason"] for row in rows if row["status"] in ("failed", "no_data"))
    return [sentence(f"{what}: {cause}") for cause in dict.fromkeys(causes)][:_MOST_NOTICES]
