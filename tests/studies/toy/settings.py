from typing import Literal

from pydantic import Field

from bondloom.workspace.toml_files import Section


class ToyStudy(Section):
    kind: Literal["toy"] = Field(description="The kind of study.", examples=["toy"])
    index: str = Field(description="The index.", examples=["example"])
    days: int = Field(3, ge=1, description="How many days to list.")
