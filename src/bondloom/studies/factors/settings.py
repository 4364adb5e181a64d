"""The keys of a factor study."""

from typing import Annotated, Literal

from pydantic import Field

from bondloom.inputs.rulebook import ONE_OR_MORE
from bondloom.studies.settings import StudySettings

Factor = Literal["C1", "C2", "V1", "M1", "M2", "Q1", "Q2"]


class FactorStudy(StudySettings):
    kind: Literal["factors"] = Field(description="The kind of study.", examples=["factors"])
    universe: str = Field(
        description="An index or sub-index: its constituents, and the CAPM's market.",
        examples=["example"],
    )
    risk_free_rate: str | None = Field(
        None,
        description="A rate_name in rates. Without one it is 0, and the build warns.",
        examples=["EUR_3M"],
    )
    series: Literal["local", "hedged"] = Field(
        "local", description="Returns in each bond's currency, or hedged into the index's."
    )
    holding_weeks: Annotated[list[Annotated[int, Field(ge=1, le=260)]], ONE_OR_MORE] = Field(
        [1, 4, 13, 26], min_length=1, description="How long each week's cohort is held."
    )
    lookback_weeks: int = Field(26, ge=2, le=260, description="The weeks that signals look back.")
    skip_weeks: int = Field(4, ge=0, le=52, description="The latest weeks that momentum skips.")
    trade_at_carried_prices: bool = Field(
        False,
        description="Trade at a bond's latest price even if it is an earlier day's, as the paper "
        "does. That invents alpha, so such results are partial.",
    )
    repeats_are_carried: bool = Field(
        False, description="A price equal to the bond's last is taken as carried by the vendor."
    )
    recovery_pct: float | None = Field(
        None,
        ge=0,
        le=100,
        description="What a defaulted bond with no later price is worth, per 100 of face.",
        examples=[40],
    )
    blend_factors: list[Factor] = Field(
        ["C1", "C2", "V1", "M1", "Q1", "Q2"],
        min_length=2,
        description="The factors that the blends may hold.",
    )
    blend_weeks: int = Field(52, ge=10, description="The weeks of returns before a first blend.")
    blend_bound: float = Field(
        1, ge=0.5, le=10, description="No factor's weight in a blend is further from 0."
    )
    min_weeks: int = Field(12, ge=5, description="A portfolio with fewer returns gets no figures.")
    newey_west_lags: int | None = Field(
        None,
        ge=0,
        description="By default 4 (n/100)^(2/9), rounded down, and more on carried prices.",
        examples=[5],
    )
