"""The keys of a wealth study. Rates and shares are fractions, as in the paper."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from bondloom.inputs.rulebook import LOW_AND_HIGH, ONE_OR_MORE
from bondloom.studies.settings import StudySettings

ROLES = ("green", "fossil", "third")
Spending = Annotated[list[Annotated[float, Field(gt=0, le=1)]], LOW_AND_HIGH]


class WealthStudy(StudySettings):
    kind: Literal["wealth"] = Field(description="The kind of study.", examples=["wealth"])
    green: str | None = Field(
        None,
        description="An index, or a series in benchmarks; by default the paper's equation 1.",
        examples=["example"],
    )
    fossil: str | None = Field(
        None, description="Likewise; by default its equation 2.", examples=["broad"]
    )
    third: str | None = Field(
        None, description="The other asset of the two frontiers.", examples=["government"]
    )
    series: Literal["hedged", "unhedged", "local"] = Field(
        "hedged", description="Which levels of the indices: hedged, unhedged or local."
    )
    risk_free_rate: str | None = Field(
        None, description="A rate_name in rates, for the frontiers.", examples=["EUR_3M"]
    )
    harmonics: int = Field(4, ge=1, le=12, description="The most periods fitted to a series.")
    fit_months: int | None = Field(
        None, ge=12, description="Fit only so many of the latest yearly returns.", examples=[60]
    )
    means: Literal["fitted", "paper", "both"] | None = Field(
        None,
        description="fitted: each series' own. paper: alpha for green, and 0 for fossil. Or both. "
        "By default fitted, if series are named and alpha is not.",
        examples=["both"],
    )
    alpha: Annotated[list[Annotated[float, Field(ge=-0.5, le=0.5)]], ONE_OR_MORE] = Field(
        [0.014, 0.024, 0.034], min_length=1, description="The paper's green mean: a case each."
    )
    horizon: int = Field(6, ge=2, le=120, description="The months that each decision plans for.")
    periods: int = Field(160, ge=1, le=2400, description="The months in a path.")
    gamma: float = Field(0.5, ge=0, le=2, description="Scales the green return's swings. Ours.")
    externality: float = Field(0.2, ge=-1, le=1, description="The paper's mu.")
    green_innovation: float = Field(
        0.5, ge=0, le=1, description="Its nu: the share of innovation that is green."
    )
    logistic_ceiling: float = Field(1.3, gt=0, le=5, description="The most that L can be.")
    logistic_slope: float = Field(30, ge=0, le=500, description="How fast innovation raises L.")
    discount_rate: float = Field(0.03, gt=0, le=1, description="For a year. Ours.")
    consumption_weight: float = Field(
        0.5, gt=0, lt=1, description="Consumption's weight in utility, beside innovation's. Ours."
    )
    adjustment_cost: float = Field(
        0.01, ge=0, le=0.05, description="Half this, times a move in green share squared. Ours."
    )
    green_bounds: Annotated[list[Annotated[float, Field(ge=-2, le=3)]], LOW_AND_HIGH] = Field(
        [0, 1.2], description="The least and most green share. Ours."
    )
    consumption_bounds: Spending = Field(
        [0.001, 0.01], description="The least and most of wealth consumed in a year. Ours."
    )
    innovation_bounds: Spending = Field([0.001, 0.01], description="The same for innovation. Ours.")
    values_final_wealth: bool = Field(
        False, description="Whether a plan also counts the wealth left after its horizon."
    )
    paths: int = Field(
        4, ge=0, le=1000, description="Paths with shocks: green on the odd ones, else fossil."
    )
    green_shock: float = Field(0.05, ge=0, le=2, description="The green shocks' deviation.")
    fossil_shock: float = Field(0.25, ge=0, le=2, description="The fossil shocks'.")
    shock_persistence: float = Field(0.9, ge=0, lt=1, description="The paper's rho.")
    shock_level: float = Field(0.01, ge=-1, le=1, description="Its psi.")
    shock_scale: float = Field(0.05, ge=0, le=1, description="Its delta.")
    seed: int = Field(1, ge=0, description="The shocks' seed.")

    @model_validator(mode="before")
    @classmethod
    def _choose_means(cls, keys: dict[str, Any]) -> dict[str, Any]:
        return {"means": "fitted" if keys.get("green") and "alpha" not in keys else "paper"} | keys
