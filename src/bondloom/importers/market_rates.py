"""The ECB's reference exchange rates and €STR, and the US Treasury's par yield curve."""

import re

from bondloom.importers.downloads import Download
from bondloom.importers.fixings import (
    derive_fixings,
    is_euro_short_term_rate,
    read_euro_short_term_rate,
    recall_fixings,
)
from bondloom.importers.source import Frames, PublisherFile, Report, Source, as_written
from bondloom.reading.kinds import DATE
from bondloom.workspace.settings import Reading

_TENOR = re.compile(r"([\d.]+) ?(mo|yr)\w*", re.IGNORECASE)


def _read_ecb(download: Download, report: Report) -> Frames:
    if is_euro_short_term_rate(download):
        return read_euro_short_term_rate(download, report)
    file = PublisherFile(download, "the ECB's reference rates", {"": ["Date", "USD", "JPY"]})
    currencies = [heading for heading in file.headings if re.fullmatch("[A-Z]{3}", heading)]
    rates = file.read_wide({"rate_date": ("Date", DATE)}, currencies)
    is_absent = rates[["rate_date", "value"]].isna().any(axis=1)
    rates = report.skip(rates, is_absent, "the ECB gives no rate that day", "heading")
    rates = rates.rename(columns={"heading": "quote_currency", "value": "spot"})
    return {"rates": rates.set_index(["rate_date", "quote_currency"])}


def _recall_ecb(ledgers: Frames, tables: Frames) -> Frames:
    recalled = recall_fixings(ledgers, tables)
    if "rates" in ledgers:
        rates = tables["fx_rates"].query("base_currency == 'EUR'")
        recalled["rates"] = as_written(ledgers["rates"], rates, "spot")
    return recalled


def _derive_ecb(ledgers: Frames, report: Report) -> Frames:
    tables = derive_fixings(ledgers, report)
    if "rates" in ledgers:
        report.notes.append("The ECB gives no forwards, so hedging needs short rates in rates.")
        tables["fx_rates"] = ledgers["rates"].reset_index().assign(base_currency="EUR")
    return tables


def _read_treasury(download: Download, report: Report) -> Frames:
    # The real yield curve has the same headings from five years on, but none for a year.
    layouts = {"": ["Date", "1 Yr", "10 Yr"]}
    file = PublisherFile(download, "the Treasury's par curve", layouts, Reading(date_order="mdy"))
    tenors = {
        heading: float(match[1]) / (12 if match[2].lower() == "mo" else 1)
        for heading in file.headings
        if (match := _TENOR.fullmatch(heading))
    }
    if others := [h for h in file.headings if h and h not in tenors and h.lower() != "date"]:
        report.notes.append(f"Skipped columns that name no tenor: {', '.join(others)}.")
    rates = file.read_wide({"curve_date": ("Date", DATE)}, list(tenors))
    is_absent = rates[["curve_date", "value"]].isna().any(axis=1)
    rates = report.skip(rates, is_absent, "the Treasury gives no rate that day", "heading")
    rates = rates.assign(tenor_years=rates["heading"].map(tenors), rate_pct=rates["value"])
    return {"rates": rates.set_index(["curve_date", "tenor_years"])[["rate_pct"]]}


def _recall_treasury(ledgers: Frames, tables: Frames) -> Frames:
    rates = tables["curves"].query("currency == 'USD' and curve == 'government'")
    # A month's tenor has more digits in the ledger than in the file.
    tenors = {float(f"{tenor:.15g}"): tenor for tenor in ledgers["rates"].index.unique(1)}
    rates = rates.assign(tenor_years=rates["tenor_years"].map(tenors)).dropna(subset="tenor_years")
    return {"rates": as_written(ledgers["rates"], rates, "rate_pct")}


def _derive_treasury(ledgers: Frames, report: Report) -> Frames:
    terms = {"currency": "USD", "curve": "government", "quote": "par", "frequency": 2}
    return {"curves": ledgers["rates"].reset_index().assign(**terms)}


ECB = Source("ecb", ("fx_rates", "rates"), _read_ecb, _recall_ecb, _derive_ecb)
US_TREASURY = Source("us-treasury", ("curves",), _read_treasury, _recall_treasury, _derive_treasury)
