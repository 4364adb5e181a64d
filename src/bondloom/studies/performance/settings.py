"""The keys of a performance study."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from bondloom.inputs.rulebook import ColumnName, Day, pair_in_order
from bondloom.studies.settings import StudySettings


def _as_pair(window: Any) -> Any:
    is_table = isinstance(window, dict) and set(window) == {"start", "end"}
    return [window["start"], window["end"]] if is_table else window


_IN_ORDER = pair_in_order("a first day and a last day, in that order")
Window = Annotated[list[Day], BeforeValidator(_as_pair), _IN_ORDER]


class PerformanceStudy(StudySettings):
    kind: Literal["performance"] = Field(description="The kind of study.", examples=["performance"])
    index: str = Field(description="The index or sub-index to judge.", examples=["example"])
    benchmarks: list[str] = Field(
        min_length=1,
        description="Index ids, or series_ids of the benchmarks input.",
        examples=[["broad"]],
    )
    series: Literal["hedged", "unhedged", "local"] = Field(
        "hedged", description="Which levels of the indices: hedged, unhedged or local."
    )
    risk_free_rate: str | None = Field(
        None,
        description="A rate_name in rates. Without one it is 0, and the build warns.",
        examples=["EUR_3M"],
    )
    match_by: ColumnName | None = Field(
        None,
        description="A column of bonds: adds matched benchmarks, attribution and liquidity groups.",
        examples=["sector"],
    )
    days_per_year: int = Field(
        252, ge=200, le=366, description="Annualises daily means and deviations."
    )
    min_observations: int = Field(
        20, ge=5, description="A period with fewer daily returns gets no annual figures."
    )
    confidence_pct: float = Field(95, ge=50, le=99.9, description="The intervals' confidence.")
    var_confidence_pct: float = Field(
        95, ge=80, le=99.9, description="The confidence of the modified value at risk."
    )
    newey_west_lags: int | None = Field(
        None, ge=0, description="By default 4 (n/100)^(2/9), rounded down.", examples=[5]
    )
    max_lags: int = Field(
        21, ge=1, le=65, description="The most days of lag in the summed and adjusted figures."
    )
    bootstrap_draws: int = Field(1999, ge=99, le=100_000, description="The bootstrap's draws.")
    block_days: int | None = Field(
        None, ge=1, description="Its block length; by default n^(1/3), rounded.", examples=[10]
    )
    seed: int = Field(1, ge=0, description="Its seed.")
    windows: dict[str, Window] = Field(
        {},
        description="Named periods, each the first and last day whose returns count.",
        examples=[{"sell_off": ["2020-02-20", "2020-04-30"]}],
    )

    @field_validator("windows")
    @classmethod
    def _have_own_names(cls, windows: dict[str, Window]) -> dict[str, Window]:
        if any(re.fullmatch(r"all|\d{4}", name) for name in windows):
            raise ValueError("A window cannot be named all or as a year, since those are periods")
        return windows
