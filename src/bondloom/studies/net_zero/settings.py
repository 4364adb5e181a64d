"""The keys of a net-zero study."""

from typing import Annotated, Literal

from pydantic import Field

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
    rating: Literal["equal", "no_worse", "free"] = Field(
        "equal", description="The mean rating against the benchmark's: equal, no_worse or free."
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
    portfolio: str | None = Field(
        None,
        description="A portfolio_id in country_holdings: the fund to give today's trades for.",
        examples=["my_fund"],
    )
    max_turnover_pct: float | None = Field(
        None,
        ge=0,
        le=100,
        description="The most of that fund that today's trades can buy, and so sell.",
        examples=[10],
    )

    @property
    def max_turnover(self) -> float | None:
        return None if self.max_turnover_pct is None else self.max_turnover_pct / 100
