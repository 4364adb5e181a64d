"""Which regressions a green study runs: each one's sample, outcome and controls."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from bondloom.studies.green.samples import TAIL, WINDOWS, own_currencies, with_tails
from bondloom.studies.green.settings import GreenStudy

_AT_ISSUE = ["is_long", "rating_score", "coupon_pct", "amount_bn", "debt_to_assets"]
_PAIRED_AT_ISSUE = ["amount_bn", "years_to_maturity", "rating_score"]
_PAIRED = [*_PAIRED_AT_ISSUE, "coupon_pct", "bid_ask"]
_GAPS = [
    *("yield_pct", "yield_at_issue_pct", "sharpe_ratio", "volatility_pct"),
    *(f"volatility_{days}d_pct" for days in WINDOWS),
    *("amount_bn", "years_to_maturity", "coupon_pct", "bid_ask"),
]


@dataclass(frozen=True)
class Design:
    """`column` holds the outcome. A row of a paired sample is a green bond less its match."""

    analysis: str
    outcome: str
    column: str
    sample: pd.DataFrame
    controls: list[str]
    model: str = "base"
    interacted: str | None = None
    currency: str | None = None

    @property
    def is_paired(self) -> bool:
        return self.analysis.startswith("paired")

    @property
    def is_sound(self) -> bool:
        return self.model.startswith("sound")


def designs(study: GreenStudy, bonds: pd.DataFrame, pairs: pd.DataFrame) -> Iterator[Design]:
    """The sound ones come first."""
    issued = pd.DatetimeIndex(bonds["issue_date"])
    bonds = with_tails(study, bonds).assign(
        issue_quarter=issued.to_period("Q").astype(str).where(issued.notna()),
        issue_year=issued.strftime("%Y"),
        sector=bonds["sector"].fillna("unclassified"),
    )
    bonds, currencies = bonds.sort_values("bond_id"), own_currencies(study, bonds)
    wanted = {name.casefold() for name in study.energy_sectors}
    energy = bonds.loc[[sector.casefold() in wanted for sector in bonds["sector"]]]
    papers = (*_pooled(bonds), *_paired(_gaps(bonds, pairs)), *_energy(study, energy))
    for design in (*_sound(study, bonds, energy), *papers):
        yield design
        if design.analysis != "energy" and not design.is_sound:
            design = replace(design, model="sector", controls=[*design.controls, "sector"])
            yield design
        for currency in currencies:
            sample = design.sample[design.sample["currency"] == currency]
            model = f"sound_{currency}" if design.is_sound else currency
            yield replace(design, model=model, sample=sample, currency=currency)


def _sound(study: GreenStudy, bonds: pd.DataFrame, energy: pd.DataFrame) -> Iterator[Design]:
    """One for each figure that the paper explains."""
    outcomes = {"yield": "yield_pct", "yield_at_issue": "yield_at_issue_pct"}
    outcomes |= {f"volatility_{days}d": f"volatility_{days}d_pct" for days in WINDOWS}
    for outcome, column in (outcomes | {"sharpe_ratio": "sharpe_ratio"}).items():
        yield Design("pooled", outcome, column, bonds, [], "sound")
    yield Design("energy", "yield", "yield_pct", energy, [], "sound")
    for days in WINDOWS:
        outcome = f"sharpe_ratio{_suffix(study, days)}"
        yield Design("energy", outcome, f"sharpe_ratio_{days}d", energy, [], "sound")


def _suffix(study: GreenStudy, days: int) -> str:
    return "" if days == study.volatility_days else f"_{days}d"


def _pooled(bonds: pd.DataFrame) -> Iterator[Design]:
    controls = ["bid_ask", *_AT_ISSUE, "issue_quarter"]
    yield Design("pooled", "sharpe_ratio", "sharpe_ratio", bonds, controls)
    yield Design("pooled", "yield", "yield_pct", bonds, ["volatility_pct", *controls])
    yield Design("pooled", "yield_at_issue", "yield_at_issue_pct", bonds, _AT_ISSUE)


def _paired(gaps: pd.DataFrame) -> Iterator[Design]:
    yield Design("paired", "sharpe_ratio", "sharpe_ratio", gaps, _PAIRED)
    yield Design("paired", "yield", "yield_pct", gaps, ["volatility_pct", *_PAIRED])
    yield Design("paired", "yield_at_issue", "yield_at_issue_pct", gaps, _PAIRED_AT_ISSUE)
    for days in WINDOWS:
        yield Design(
            "paired_volatility", f"volatility_{days}d", f"volatility_{days}d_pct", gaps, []
        )


def _energy(study: GreenStudy, sample: pd.DataFrame) -> Iterator[Design]:
    controls = ["bid_ask", *_AT_ISSUE, "issue_year"]
    for days in WINDOWS:
        suffix, risk = _suffix(study, days), f"volatility_{days}d_pct"
        yield Design("energy", f"sharpe_ratio{suffix}", f"sharpe_ratio_{days}d", sample, controls)
        yield Design(
            "energy", f"yield{suffix}", "yield_pct", sample, [risk, *controls], interacted=risk
        )


def _gaps(bonds: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    ids = pairs[["green_bond_id", "conventional_bond_id"]].sort_values(
        ["green_bond_id", "conventional_bond_id"]
    )
    by_id = bonds.set_index("bond_id")
    green, other = (by_id.loc[ids[side]].rename_axis("bond_id").reset_index() for side in ids)
    gaps = green[_GAPS].astype(float) - other[_GAPS].astype(float)
    tails = {name: green[name] | other[name] for name in bonds if name.startswith(TAIL)}
    return green.assign(**gaps, **tails, match_id=other["bond_id"])
