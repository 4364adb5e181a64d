"""The keys of a carbon-returns study."""

from typing import Annotated, Literal

from pydantic import Field

from bondloom.inputs.kinds import COUNTRY
from bondloom.inputs.rulebook import read_as
from bondloom.studies.sovereigns.settings import SovereignStudy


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
