"""The bond markets' calendars against QuantLib's, and the names that get a warning."""

from datetime import date

import pandas as pd
import pytest
import QuantLib as ql

from bondloom.inputs.checks.calendar_names import likely_mistake
from bondloom.quant.bond_markets import BOND_MARKETS
from bondloom.quant.calendars import Calendar
from support.workspaces import RULEBOOK, bond, flat_prices, loaded, write

YEARS = range(2000, 2027)
QUANTLIB = {
    "AU_BONDS": ql.Australia(ql.Australia.Settlement),
    "CA_BONDS": ql.Canada(ql.Canada.Settlement),
    "CH_BONDS": ql.Switzerland(),
    "DE_BONDS": ql.Germany(ql.Germany.Eurex),
    "DK_BONDS": ql.Denmark(),
    "FI_BONDS": ql.Finland(),
    "JP_BONDS": ql.Japan(),
    "NO_BONDS": ql.Norway(),
    "SE_BONDS": ql.Sweden(),
    "US_BONDS": ql.UnitedStates(ql.UnitedStates.GovernmentBond),
    "US_SOFR": ql.UnitedStates(ql.UnitedStates.SOFR),
}
# Each day on which we differ, and whether we are open on it.
DIFFERENCES = {
    # New South Wales gave the Monday for an Anzac Day on a weekend. QuantLib never moves that day.
    "AU_BONDS": {date(2004, 4, 26): False, date(2010, 4, 26): False, date(2026, 4, 27): False},
    # QuantLib gives the 6th for Sunday 4 May 2003, under a rule that came in only in 2007.
    "JP_BONDS": {date(2003, 5, 6): True},
    # The market was closed on the day after the attacks on New York, which QuantLib does not list.
    "US_BONDS": {date(2001, 9, 12): False},
    "US_SOFR": {date(2001, 9, 12): False},
}


@pytest.mark.parametrize("name", BOND_MARKETS)
def test_a_bond_market_has_quantlibs_days_but_for_those_explained(name):
    ours = {day for year in YEARS for day in Calendar(name).business_days(year)}
    days = pd.date_range(f"{YEARS[0]}-01-01", f"{YEARS[-1]}-12-31").date
    theirs = {day for day in days if QUANTLIB[name].isBusinessDay(ql.Date.from_date(day))}
    assert {day: day in ours for day in ours ^ theirs} == DIFFERENCES.get(name, {})


def test_a_year_that_its_source_lacks_is_not_covered():
    assert [Calendar("US_BONDS").covers(year) for year in (1995, 1996, 2101)] == [
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("name", "year", "words"),
    [
        ("US", 2024, "open on 2024-03-29, when the market is closed. Use US_BONDS"),
        ("USA", 2021, "closed on 2021-06-18, when the market is open. Use US_BONDS"),
        ("SE", 2024, "open on 2024-06-21, when the market is closed. Use SE_BONDS"),
        *((name, 2024, f"Use {name}_BONDS") for name in ("DK", "NO", "JP", "CH", "DE", "CA", "AU")),
        ("OSE", 2024, "Osaka, not Oslo"),
        ("SSE", 2024, "Shanghai, not Stockholm"),
        ("TSE", 2024, "Tokyo, not Toronto"),
    ],
)
def test_a_name_that_may_mislead_names_the_other(name, year, words):
    assert words in ". ".join(likely_mistake(Calendar(name), [year], Calendar))


@pytest.mark.parametrize(
    ("calendar", "years"),
    [
        (Calendar("FI"), YEARS),
        (Calendar("NO"), [2022, 2023]),
        (Calendar("NO", frozenset({date(2024, 12, 24)})), [2024]),
        (Calendar("US"), [1990]),
        *((Calendar(name), [2024]) for name in ("GB", "XJPX", "SE_BONDS", "weekdays", "DESK")),
    ],
)
def test_a_calendar_with_the_markets_days_or_no_market_is_not_doubted(calendar, years):
    assert likely_mistake(calendar, years, Calendar) is None


def test_each_rulebook_and_file_of_bonds_is_warned_once_for_a_calendar(tmp_path):
    names = ["se_bonds", "SE", "SE", "ose"]
    write(
        tmp_path,
        {"us": RULEBOOK + 'calendar = "US"', "market": RULEBOOK + 'calendar = "us_bonds"'},
        bonds=[bond(f"B{n}", calendar=name) for n, name in enumerate(names)],
        prices=flat_prices(["B0", "B1", "B2"], last="2024-01-31"),
        holidays="calendar,holiday_date\nNO,2024-12-31\n",
    )
    expected = [
        "indices/us.toml, line 3, key calendar: calendar US has the country's public holidays",
        "inputs/bonds.csv, row 3, column calendar: calendar SE has",
        "inputs/bonds.csv, row 5, column calendar: calendar OSE is",
        "inputs/holidays: no bond or rulebook uses calendar 'NO'",
    ]
    for message, start in zip(loaded(tmp_path, "input_warnings")["message"], expected, strict=True):
        assert message.startswith(start)
