"""The keys that every study has."""

from pydantic import Field

from bondloom.workspace.toml_files import Section


class StudySettings(Section):
    kind: str
    note: str | None = Field(
        None,
        description="Your own words, shown at the top of the study's page.",
        examples=["For the investment committee."],
    )
