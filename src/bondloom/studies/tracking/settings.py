"""The keys of a tracking study."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from bondloom.inputs.rulebook import ONE_OR_MORE, ColumnName
from bondloom.studies.settings import StudySettings


def _whole(value: Any) -> Any:
    """TOML reads 1e4 as a float."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Count = Annotated[int, BeforeValidator(_whole), Field(le=1_000_000_000)]
Risk = Annotated[float, Field(ge=0, le=1e5)]


class TrackingStudy(StudySettings):
    kind: Literal["tracking"] = Field(description="The kind of study.", examples=["tracking"])
    index: str = Field(description="The index or sub-index to follow.", examples=["example"])
    portfolio: str | None = Field(
        None,
        description="A portfolio_id in holdings. Without it, the study starts from cash.",
        examples=["my_fund"],
    )
    value: float = Field(
        0,
        ge=-1e18,
        le=1e18,
        description="Cash added, in the index's currency; negative to take cash out.",
        examples=[50e6],
    )
    max_bonds: Count | None = Field(
        None, ge=1, description="The most bonds held after the trades.", examples=[40]
    )
    lot_size: float = Field(
        1000,
        ge=0.01,
        le=1e15,
        description="A trade leaves a multiple of this face, in the bond's own currency.",
        examples=[100e3],
    )
    max_turnover_pct: float | None = Field(
        None,
        ge=0,
        le=1000,
        description="The most of the fund's bonds that is replaced, by value.",
        examples=[10],
    )
    carbon_cut_pct: float | None = Field(
        None,
        ge=0,
        le=100,
        description="The least by which the carbon intensity is under the index's.",
        examples=[50],
    )
    neutral: Annotated[list[ColumnName], ONE_OR_MORE] = Field(
        ["sector", "currency"],
        description="Columns of bonds, in whose groups weight and spread risk follow the index's.",
    )
    time_limit_seconds: float = Field(
        60, gt=0, description="After this long, the best portfolio found is published."
    )
    gap_pct: float = Field(
        0.01, ge=0, le=100, description="The search ends once it is this close to its bound."
    )
    max_nodes: Count | None = Field(
        None,
        ge=0,
        description="The most nodes of branch and bound. By default, 4 million over the square of "
        "the number of bonds.",
        examples=[1000],
    )
    min_gain_pct: float = Field(
        2,
        ge=0,
        lt=100,
        description="A fund within its limits trades only to lower the objective by more.",
    )
    rate_risk_bp: Risk = Field(50, description="The objective's move in a key rate.")
    spread_risk_pct: Risk = Field(20, description="Its move in a spread, as a share of the spread.")
    group_risk_bp: Risk = Field(
        200, description="Its return of one neutral group against the rest."
    )
    issuer_risk_bp: Risk = Field(1500, description="Its charge on the issuers' squared gaps.")
    bond_risk_bp: Risk = Field(1500, description="Its charge on the bonds' own squared gaps.")
    cost_weight: float = Field(1, ge=0, le=1000, description="How many times it counts the cost.")
