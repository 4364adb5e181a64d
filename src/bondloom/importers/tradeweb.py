"""Bonds and prices from Tradeweb's closing prices. The gilts' terms join the DMO's."""

import pandas as pd

from bondloom.importers.gilts import is_gilt, prices_to_write
from bondloom.importers.source import Frames, Report, Source, as_written
from bondloom.importers.tradeweb_files import ISSUERS, PUBLISHED, read_tradeweb_file
from bondloom.workspace.words import counted

_STALE_AMOUNTS_DAYS = 45


def _recall(ledgers: Frames, tables: Frames) -> Frames:
    if "closes" not in ledgers:
        return {}
    securities, closes = ledgers["securities"], ledgers["closes"]
    for column in ("name", "coupon_pct", "maturity_date"):
        securities = as_written(securities, tables["bonds"], column)
    for column in ("price", *PUBLISHED):
        closes = as_written(closes, tables["prices"], column)
    return {"securities": securities, "closes": closes}


def _derive(ledgers: Frames, report: Report) -> Frames:
    if "closes" not in ledgers:
        return {}
    securities, gilts = ledgers["securities"].reset_index(), ledgers["uk-dmo/bonds"]
    bonds = securities[~is_gilt(securities) & ~securities["bond_id"].isin(gilts["bond_id"])]
    prices = ledgers["closes"].reset_index().merge(securities[["bond_id", "name"]])
    is_known = prices["bond_id"].isin([*bonds["bond_id"], *gilts["bond_id"]])
    reason = "prices of index-linked gilts, kept until a uk-dmo import gives their base"
    prices = report.skip(prices, ~is_known, reason, "name")
    prices = prices_to_write(prices, gilts, ledgers, report, "tradeweb")
    _warn_of_amounts(prices, gilts, ledgers["uk-dmo/amounts"], report)
    if len(bonds):
        report.notes.append(
            f"Tradeweb gives no issue date or amount for {counted(len(bonds), 'other bond')}. An "
            "index needs amount_issued, and a bond in an odd first period needs issue_date (the "
            "table reconciliation shows which). Add them in inputs/bonds/tradeweb.csv."
        )
    return {"bonds": _with_terms(bonds, ledgers["tradeweb/bonds"]), "prices": prices}


def _with_terms(bonds: pd.DataFrame, written: pd.DataFrame) -> pd.DataFrame:
    """No file gives these, so they fill only empty cells."""
    issuers = bonds["bond_id"].str[:2].map(ISSUERS)
    terms = {
        "issuer": issuers.map(lambda issuer: issuer[0]),
        "country": issuers.map(lambda issuer: issuer[1]),
        "sector": pd.Series("Government", bonds.index),
        "coupon_type": bonds["coupon_pct"].isna().map({True: "zero", False: "fixed"}),
        "conventions": bonds["conventions"],
    }
    cells = written.set_index("bond_id").reindex(bonds["bond_id"]).set_axis(bonds.index)
    return bonds.assign(**{name: term.where(cells[name].isna()) for name, term in terms.items()})


def _warn_of_amounts(
    prices: pd.DataFrame, gilts: pd.DataFrame, amounts: pd.DataFrame, report: Report
) -> None:
    priced = gilts[gilts["bond_id"].isin(prices["bond_id"])]
    remedy = "Import the DMO's current Gilts in Issue with uk-dmo."
    if names := priced.loc[priced["amount_issued"].isna(), "name"].tolist():
        report.warn(
            f"No issue date or amount is known for {counted(len(names), 'gilt')} (such as "
            f"{'; '.join(names[:3])}). No index holds such a gilt, and its first coupon period is "
            f"taken as regular. {remedy}"
        )
    latest, last_price = amounts["effective_date"].max(), prices["price_date"].max()
    if len(priced) and len(amounts) and (last_price - latest).days > _STALE_AMOUNTS_DAYS:
        report.warn(
            f"The gilts' latest amounts are of {latest:%Y-%m-%d}, and their prices of "
            f"{last_price:%Y-%m-%d}, so an index's weights miss the auctions between. {remedy}"
        )


TRADEWEB = Source("tradeweb", ("bonds", "prices"), read_tradeweb_file, _recall, _derive)
