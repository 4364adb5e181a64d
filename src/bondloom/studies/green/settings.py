"""The keys of a green study."""

from typing import Annotated, Literal

from pydantic import Field

from bondloom.inputs.kinds import KEYWORD
from bondloom.inputs.rulebook import LOW_AND_HIGH, ONE_OR_MORE, Currency, Day, RatingRule, read_as
from bondloom.studies.settings import StudySettings
from bondloom.workspace.toml_files import Section

Percentiles = Annotated[list[Annotated[float, Field(ge=0, le=100)]], LOW_AND_HIGH]
Labels = Annotated[list[Annotated[str, read_as(KEYWORD)]], ONE_OR_MORE]


class Trim(Section):
    yield_pct: Percentiles = Field([2.5, 97.5], description="The percentiles of yield to keep.")
    yield_at_issue_pct: Percentiles = Field([0, 99], description="Of the yield at issue.")
    volatility_pct: Percentiles = Field([0, 95], description="Of the volatility.")
    sharpe_ratio: Percentiles = Field([2.5, 97.5], description="Of the Sharpe ratio.")
    bid_ask: Percentiles = Field([1, 99], description="Of the bid-ask spread.")
    coupon_pct: Percentiles = Field([1, 99], description="Of the coupon.")
    amount_bn: Percentiles = Field([0, 97.5], description="Of the amount issued.")


class GreenStudy(StudySettings):
    kind: Literal["green"] = Field(description="The kind of study.", examples=["green"])
    as_of: Day | None = Field(
        None,
        description="The cross-section's date; by default the last price date.",
        examples=["2020-08-14"],
    )
    max_matches: int = Field(10, ge=1, le=10_000, description="The most matches for a green bond.")
    green_labels: Labels = Field(
        ["green"], min_length=1, description="The labels that make a bond green."
    )
    conventional_labels: Labels = Field(
        ["conventional", "none", "unlabelled", "unlabeled", "vanilla"],
        description="The labels that mean the same as no label.",
    )
    max_bracket_years: float | None = Field(
        None,
        gt=0,
        le=1000,
        description="The widest bracket; by default the green bond's years left, from 2 to 5.",
        examples=[10],
    )
    par_call_days: int = Field(
        0, ge=0, le=366, description="A call at par this near maturity leaves a bond plain."
    )
    currencies: Annotated[list[Currency], ONE_OR_MORE] | None = Field(
        None,
        description="Those that get regressions and a tree of their own; by default all.",
        examples=[["USD", "EUR"]],
    )
    energy_sectors: Annotated[list[str], ONE_OR_MORE] = Field(
        ["Energy", "Renewable energy", "Power generation"],
        description="The sectors of the energy analysis, in any case.",
    )
    base_currency: Currency | None = Field(
        None, description="For amounts; by default that of the most bonds.", examples=["USD"]
    )
    rating_rule: RatingRule = Field(
        "middle", description="How several ratings become one: middle, worst, best or average."
    )
    max_price_age_days: int = Field(
        10, ge=0, le=3600, description="How far before as_of the common date can be."
    )
    volatility_days: Literal[30, 90, 260] = Field(
        90, description="The main volatility's window: 30, 90 or 260."
    )
    days_per_year: int = Field(252, ge=200, le=366, description="Annualises the volatilities.")
    long_years: float = Field(10, gt=0, description="A bond with more years left is long.")
    max_years: float = Field(100, gt=0, description="A bond with more years left is trimmed.")
    min_bonds: int = Field(30, ge=5, description="A regression or tree with fewer is skipped.")
    min_group_bonds: int = Field(
        5, ge=2, description="So is a regression with fewer green, or conventional, bonds."
    )
    min_coverage_pct: float = Field(
        75, ge=0, le=100, description="A control that fewer green or other bonds have is left out."
    )
    tree_depth: int = Field(6, ge=1, le=30, description="The tree's greatest depth.")
    tree_leaf_bonds: int = Field(7, ge=1, description="The fewest bonds in a leaf.")
    tree_gain_pct: float = Field(
        1, ge=0, le=100, description="The share of all the variance that a split must explain."
    )
    seed: int = Field(1, ge=0, lt=2**32, description="Settles ties between the tree's splits.")
    trim: Trim = Trim()
