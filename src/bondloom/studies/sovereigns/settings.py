"""The keys that every study of countries has."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from bondloom.inputs.rulebook import Currency
from bondloom.studies.settings import StudySettings


class SovereignStudy(StudySettings):
    base_currency: Currency = Field(description="The currency of the returns.", examples=["USD"])
    start_year: int = Field(
        ge=1900, le=2198, description="The first rebalance is at this year's end.", examples=[2015]
    )
    end_year: int = Field(
        le=2199,
        description="The last portfolio is held through this year. For today's, give next year.",
        examples=[2021],
    )
    return_months: int = Field(
        60, ge=6, le=600, description="The latest monthly returns from which risk is estimated."
    )
    data_lag_years: int = Field(
        0, ge=0, le=10, description="A rebalance uses the emissions of so many years before."
    )
    weight_bounds: list[Annotated[float, Field(ge=0)]] | None = Field(
        None,
        min_length=2,
        max_length=2,
        description="The least and most weight, as multiples of the benchmark's.",
        examples=[[0.5, 1.5]],
    )
    large_holding_multiple: float = Field(
        3, ge=1, description="A weight over so many times the benchmark's gets a warning."
    )
    large_holding_pct: float = Field(
        5, ge=0, le=100, description="That is, if it is also so many points above it."
    )

    @field_validator("end_year")
    @classmethod
    def _is_after_the_start(cls, year: int, info: ValidationInfo) -> int:
        if year <= info.data.get("start_year", 0):
            raise ValueError("It should be after start_year")
        return year

    @field_validator("weight_bounds")
    @classmethod
    def _can_sum_to_one(cls, bounds: list[float]) -> list[float]:
        if not bounds[0] <= 1 <= bounds[1]:
            raise ValueError(
                "Weights within these bounds cannot sum to 1: give a lower multiple of at most 1, "
                "then an upper one of at least 1"
            )
        return bounds
