"""Gilts' terms, amounts and prices, put together from the Debt Management Office's files.

A gilt has one row in `bonds`, so what Tradeweb's files say of its terms is added here too.
"""

import re
import unicodedata
from fractions import Fraction

import pandas as pd

from bondloom.importers.first_coupons import EX_DIVIDEND_DAYS, first_coupons
from bondloom.importers.gilts import RPI, is_gilt, prices_to_write, real_accrued
from bondloom.importers.ledgers import merged
from bondloom.importers.source import Frames, Report, Source, as_written
from bondloom.importers.uk_dmo_files import read_dmo_file

_TERMS = {
    "issuer": "United Kingdom",
    "country": "GBR",
    "sector": "Government",
    "currency": "GBP",
    "coupon_type": "fixed",
    "frequency": 2,
    "day_count": "ACT/ACT ICMA",
    "calendar": "GB",
    "settlement_days": 1,
    "ex_dividend_days": EX_DIVIDEND_DAYS,
}
_FACTS = {
    **dict.fromkeys(["bond_id", "name"], "object"),
    **dict.fromkeys(["issue_date", "maturity_date", "effective_date"], "datetime64[ms]"),
    **dict.fromkeys(["millions", "base_index_value"], "float"),
}
_PRICES = {
    "bond_id": "object",
    "price_date": "datetime64[ms]",
    "price": "float",
    "accrued": "float",
}
_COUPON = re.compile(r"(\d+(?:\.\d+)?)?\s*(?:(\d/[1-9]\d?)|([\u00bc-\u00be\u215b-\u215e]))?\s*%")


def coupon_in(name: str) -> float | None:
    """From names such as `4¼% Treasury Gilt 2027` and `0 1/8% Treasury Gilt 2024`."""
    match = _COUPON.match(name)
    if not match or not any(match.groups()):
        return None
    part = unicodedata.numeric(match[3]) if match[3] else Fraction(match[2] or 0)
    return float(match[1] or 0) + float(part)


def _recall(ledgers: Frames, tables: Frames) -> Frames:
    """The inputs stand in for the files that made them, so new prices need not wait for those."""
    amounts = tables["amounts"].assign(millions=tables["amounts"]["amount_outstanding"] / 1e6)
    history = amounts.set_index(["bond_id", "effective_date"])[["millions"]]
    recalled = merged(ledgers, {"history": history, "bonds": tables["bonds"].set_index("bond_id")})
    for name, rows, column in (
        ("in_issue", amounts, "millions"),
        ("prices", tables["prices"], "price"),
    ):
        if name in ledgers:
            recalled[name] = as_written(ledgers[name], rows, column)
    return recalled


def _rows(ledgers: Frames, name: str, types: dict[str, str]) -> pd.DataFrame:
    """A ledger's rows, if any, with at least those columns."""
    rows = ledgers[name].reset_index() if name in ledgers else pd.DataFrame()
    return rows.reindex(columns=list({**dict.fromkeys(rows), **types})).astype(types)


def _derive(ledgers: Frames, report: Report) -> Frames:
    history, in_issue = (_rows(ledgers, name, _FACTS) for name in ("history", "in_issue"))
    prices = _rows(ledgers, "prices", _FACTS | _PRICES)
    facts = pd.concat([rows[list(_FACTS)] for rows in (in_issue, history, prices)])
    amounts = facts.dropna(subset="millions").drop_duplicates(["bond_id", "effective_date"])
    amounts = amounts.sort_values("effective_date")
    amounts["amount_outstanding"] = (amounts["millions"] * 1e6).round()
    first = amounts[amounts["amount_outstanding"] > 0].groupby("bond_id").first()
    quoted, closes = _tradewebs_gilts(ledgers)

    bonds = _bonds(facts, first, quoted, ledgers["bonds"], report)
    both = pd.concat([rows[list(_PRICES)] for rows in (prices, closes)])
    bonds["first_coupon_date"] = pd.to_datetime(first_coupons(bonds, both, in_issue, report))
    late = bonds[first["effective_date"].reindex(bonds["bond_id"]).array > bonds["issue_date"]]
    if len(late):
        report.notes.append(
            f"For {len(late)} gilts the first amount known is later than their issue, and stands "
            "for the days before it. A current issuance history gives the true ones."
        )
    is_waiting = ~prices["bond_id"].isin(bonds["bond_id"])
    prices = report.skip(prices, is_waiting, "prices of those gilts, kept until then", "name")
    return {
        "bonds": _with_terms(bonds, quoted, ledgers["bonds"]),
        "amounts": amounts[amounts["bond_id"].isin(bonds["bond_id"])],
        "prices": prices_to_write(prices, bonds, ledgers, report, "uk-dmo"),
    }


def _tradewebs_gilts(ledgers: Frames) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Their terms by bond_id, and their prices with the real accrued interest."""
    securities = _rows(ledgers, "securities", _FACTS | {"type": "object", "coupon_pct": "float"})
    closes = _rows(ledgers, "closes", _PRICES)
    if len(closes):
        figures = ("price", "published_dirty_price", "published_accrued")
        closes["accrued"] = real_accrued(*(closes[name] for name in figures))
    return securities[is_gilt(securities)].set_index("bond_id"), closes


def _bonds(
    facts: pd.DataFrame,
    first: pd.DataFrame,
    quoted: pd.DataFrame,
    written: pd.DataFrame,
    report: Report,
) -> pd.DataFrame:
    """A term is the DMO's, or else as it is written, or else Tradeweb's."""
    terms = ["name", "issue_date", "maturity_date", "base_index_value"]
    # A linker cannot be valued without its base, which only the DMO's files give.
    ids = pd.Index(facts["bond_id"]).unique().union(quoted.query("type != 'index-linked'").index)
    bonds = facts.groupby("bond_id")[terms].first().reindex(ids.rename("bond_id"))
    written, quoted, first = (rows.reindex(bonds.index) for rows in (written, quoted, first))
    earliest = pd.concat([first["effective_date"], written["issue_date"]], axis=1).min(axis=1)
    bonds["issue_date"] = bonds["issue_date"].fillna(earliest).astype("datetime64[ms]")
    bonds["amount_issued"] = first["amount_outstanding"]
    for column in ("name", "maturity_date", "amount_issued", "base_index_value"):
        bonds[column] = bonds[column].where(bonds[column].notna(), written[column])
    bonds["first_coupon_date"] = written["first_coupon_date"]
    coupons = bonds["name"].map(coupon_in, na_action="ignore").astype(float)
    bonds["coupon_pct"] = coupons.fillna(written["coupon_pct"])
    for column in ("name", "maturity_date", "coupon_pct"):
        bonds[column] = bonds[column].where(bonds[column].notna(), quoted[column])
    names = bonds["name"].astype("string").fillna("")
    bonds["label"] = pd.Series("green", bonds.index).where(names.str.contains("Green"))
    is_linked = names.str.contains("(?i)index-linked") | (quoted["type"] == "index-linked")
    bonds["inflation_index"] = written["inflation_index"].mask(
        is_linked & written["inflation_index"].isna(), RPI
    )
    is_unsized = bonds["amount_issued"].isna() & (is_linked | quoted["type"].isna())
    for reason, where in {
        "gilts with no redemption date yet, which a file of their prices gives": (
            bonds["maturity_date"].isna()
        ),
        "gilts with no issue date or amount yet, which the issuance history gives": is_unsized,
        "gilts whose name shows no coupon": bonds["coupon_pct"].isna(),
    }.items():
        bonds = report.skip(bonds, where[bonds.index], reason, "name")
    return bonds.reset_index()


def _with_terms(bonds: pd.DataFrame, quoted: pd.DataFrame, written: pd.DataFrame) -> pd.DataFrame:
    """No file gives these, so they fill only empty cells."""
    terms = {name: pd.Series(term, bonds.index) for name, term in _TERMS.items()}
    # Tradeweb's yields are simple in a conventional gilt's last year. The rest compound to the end.
    is_quoted = bonds["bond_id"].isin(quoted.index)
    terms["conventions"] = pd.Series("uk_gilt", bonds.index).where(is_quoted)
    is_linked = bonds["inflation_index"].notna()
    terms["yield_convention"] = pd.Series("compound", bonds.index).where(is_quoted & is_linked)
    written = written.reindex(bonds["bond_id"]).reset_index()
    bonds = bonds.assign(**{name: term.where(written[name].isna()) for name, term in terms.items()})
    seldom = ("conventions", "yield_convention", "inflation_index", "base_index_value")
    return bonds.drop(columns=[name for name in seldom if bonds[name].isna().all()])


UK_DMO = Source("uk-dmo", ("bonds", "amounts", "prices"), read_dmo_file, _recall, _derive)
