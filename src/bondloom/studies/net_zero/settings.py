"""The keys of a net-zero study."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from bondloom.inputs.rulebook import ONE_OR_MORE
from bondloom.studies.sovereigns.settings import SovereignStudy

Cut = Annotated[float, Field(ge=0, lt=100)]
Cuts = Annotated[list[Cut], ONE_OR_MORE]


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
