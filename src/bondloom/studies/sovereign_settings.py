"""The keys of the two sovereign studies."""

from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from bondloom.inputs.kinds import COUNTRY
from bondloom.inputs.rulebook import ONE_OR_MORE, Currency, read_as
from bondloom.inputs.toml_files import Section

Cut = Annotated[float, Field(ge=0, lt=100)]
Cuts = Annotated[list[Cut], ONE_OR_MORE]


class SovereignStudy(Section):
    kind: str
    base_currency: Currency = Field(description="The currency of the returns.", examples=["USD"])
    start_year: int = Field(
        ge=1900, le=2198, description="The first rebalance is at this year's end.", examples=[2015]
    )
    end_year: int = Field(
        le=2199, description="The last portfolio is held through this year.", examples=[2021]
    )
    return_months: int = Field(
        60, ge=6, le=600, description="The latest monthly returns from which risk is estimated."
    )

    @field_validator("end_year")
    @classmethod
    def _is_after_the_start(cls, year: int, info: ValidationInfo) -> int:
        if year <= info.data.get("start_year", 0):
            raise ValueError("It should be after start_year")
        return year


class NetZeroStudy(SovereignStudy):
    kind: Literal["net_zero"] = Field(description="The kind of study.", examples=["net_zero"])
    metric: Literal["consumption_per_capita", "production_per_gdp"] = Field(
        "consumption_per_capita", description="consumption_per_capita or production_per_gdp."
    )
    annual_cut_pct: Cuts = Field(
        [7.5], min_length=1, description="The yearly cut in intensity, or a list of scenarios."
    )
    objective: Literal["tracking_error", "active_share"] = Field(
        "tracking_error", description="What to keep small: tracking_error or active_share."
    )
    weight_bounds: list[Annotated[float, Field(ge=0)]] | None = Field(
        None,
        min_length=2,
        max_length=2,
        description="The least and most weight, as multiples of the benchmark's.",
        examples=[[0.5, 1.5]],
    )
    rating: Literal["equal", "no_worse", "free"] = Field(
        "equal", description="The mean rating against the benchmark's: equal, no_worse or free."
    )
    data_lag_years: int = Field(
        0, ge=0, le=10, description="A rebalance uses the facts of so many years before."
    )
    benchmark: str | None = Field(
        None,
        description="An index built here, whose bonds give the weights and returns by country.",
        examples=["example"],
    )
    covariance: Literal["sample", "exponential", "ledoit_wolf"] = Field(
        "sample", description="The estimator: sample, exponential or ledoit_wolf."
    )
    half_life_months: float = Field(24, ge=1, description="The exponential weights' half-life.")
    frontier_cuts_pct: Cuts = Field(
        [0, 2.5, 5, 7.5, 10, 12.5, 15], description="The frontier's cuts, beside the study's own."
    )

    @field_validator("weight_bounds")
    @classmethod
    def _can_sum_to_one(cls, bounds: list[float]) -> list[float]:
        if not bounds[0] <= 1 <= bounds[1]:
            raise ValueError(
                "Weights within these bounds cannot sum to 1: give a lower multiple of at most 1, "
                "then an upper one of at least 1"
            )
        return bounds


class CarbonReturnsStudy(SovereignStudy):
    kind: Literal["carbon_returns"] = Field(
        description="The kind of study.", examples=["carbon_returns"]
    )
    emissions: Literal["production", "consumption"] = Field(
        "production", description="Which emissions: production or consumption."
    )
    countries: list[Annotated[str, read_as(COUNTRY)]] | None = Field(
        None,
        min_length=2,
        description="By default, all that have enough data at each rebalance.",
        examples=[["USA", "JPN", "DEU", "GBR"]],
    )
    confidence_pct: float = Field(95, ge=50, le=99.9, description="The expected shortfall's level.")
    scenarios: int = Field(20_000, ge=500, le=1_000_000, description="The draws in a simulation.")
    seed: int = Field(1, ge=0, description="Their seed.")
    copula: Literal["student_t", "gaussian"] = Field(
        "student_t", description="The copula: student_t or gaussian."
    )
    shrinkage: float | None = Field(
        None,
        ge=0,
        le=1,
        description="How far correlations move to their mean; by default k / (k + n), for k "
        "countries and n periods.",
        examples=[0.5],
    )
    min_carbon_years: int = Field(
        8, ge=4, description="A country needs carbon returns for so many of the latest years."
    )
    max_carbon_years: int = Field(30, ge=4, description="No more years than this are used.")
    linkage: Literal["ward", "single", "complete", "average"] = Field(
        "ward", description="How clusters merge: ward, single, complete or average."
    )
    financial_floor_pct: float = Field(
        0.01, gt=0, description="The least monthly financial shortfall that weights are based on."
    )
    carbon_floor_pct: float = Field(0.5, gt=0, description="The least yearly carbon shortfall.")
