"""What the two publishers of gilt prices share: which lines are gilts, and which prices wait."""

import pandas as pd

from bondloom.importers.source import Frames, Report
from bondloom.inputs.rulebook import Eligibility
from bondloom.inputs.rulebook_tables import read_rulebooks
from bondloom.quant.calendars import Calendar
from bondloom.workspace import Workspace
from bondloom.workspace.findings import Findings

RPI = "UK_RPI"
EIGHT_MONTH_LAG = "index-linked gilts with an eight-month lag cannot be valued"
_LAG_MONTHS = 3
# An index books a coupon when the gilt goes ex-dividend, which is at most this long before.
_EX_DIVIDEND = pd.Timedelta(days=13)
# The most days from a month's last business day to the next month's first day, as at Easter.
_WEEKEND = 5
_KEY = ["bond_id", "price_date"]


def is_gilt(securities: pd.DataFrame) -> pd.Series:
    """Which of Tradeweb's lines the DMO lists too."""
    has_coupons = securities["type"].isin(["conventional", "index-linked"])
    return has_coupons & securities["coupon_pct"].notna() & securities["bond_id"].str.match("GB")


def open_days(first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    """London's business days, from the year before the first day to the year after the last."""
    years = range(first.year - 1, last.year + 2)
    return pd.DatetimeIndex([day for year in years for day in Calendar("GB").business_days(year)])


def real_accrued(clean: pd.Series, dirty: pd.Series, accrued: pd.Series) -> pd.Series:
    """A linker's published accrued interest and dirty price have the uplift in them."""
    return accrued * clean / (dirty - accrued)


def prices_to_write(
    prices: pd.DataFrame, bonds: pd.DataFrame, ledgers: Frames, report: Report, source: str
) -> pd.DataFrame:
    """The prices that a build can value, less any that the other publisher has given already."""
    other = "tradeweb" if source == "uk-dmo" else "uk-dmo"
    is_given = _is_among(prices, ledgers[f"{other}/prices"])
    prices = report.skip(prices, is_given, f"prices that {other} has given already", "name")
    linkers = bonds[bonds["inflation_index"] == RPI].set_index("bond_id")
    linked = prices.loc[prices["bond_id"].isin(linkers.index), _KEY].join(linkers, on="bond_id")
    if linked.empty:
        return prices
    rpi = ledgers["ons/inflation"].query("index_name == @RPI").dropna(subset="value")
    needed = _months_needed(linked)
    lacking = needed[~needed.isin(_month(rpi["month"]))]
    waits = linked.index.isin(lacking.index)
    if waits.any():
        ends = (lacking.min(), lacking.max())
        months = " to ".join(dict.fromkeys(f"{n // 12}-{n % 12 + 1:02}" for n in ends))
        reason = f"prices of index-linked gilts, kept until an ons import gives the RPI of {months}"
        prices = report.skip(prices, prices.index.to_series().isin(lacking.index), reason, "name")
    if waits.all():
        return prices
    days = linked["price_date"]
    last_valued = days[~waits].max()
    # The last day that the RPI serves is the first of a month. An index reviews the day before.
    rpi_ends = rpi["month"].max() + pd.offsets.MonthEnd(0) + pd.offsets.MonthBegin(_LAG_MONTHS)
    indices = ledgers["indices of linkers"]
    holders = indices[(rpi_ends - last_valued).days <= indices["max_price_age_days"] + _WEEKEND]
    if holders.empty:
        if len(indices) and (waits & (days > last_valued)).any():
            report.warn(
                f"Index-linked gilts have no prices after {last_valued:%Y-%m-%d}, so they will "
                f"leave {', '.join(indices['file'])}. Import the RPI with ons, and they return."
            )
        return prices
    stop = min([rpi_ends, *days[waits & (days > last_valued)].nsmallest(1)])
    if (is_late := prices["price_date"] >= stop).any():
        report.warn(
            f"No price from {stop:%Y-%m-%d} on was written. The RPI ends with "
            f"{rpi['month'].max():%Y-%m}, and {', '.join(holders['file'])} would hold index-linked "
            "gilts that need a later month. Import the RPI with ons, and they all follow."
        )
    return report.skip(prices, is_late, "prices of later days, kept until then too", "name")


def indices_of_linkers(workspace: Workspace) -> pd.DataFrame:
    """The rulebooks that do not keep index-linked gilts out by their price index or currency."""

    def admits(rules: Eligibility, column: str, value: str) -> bool:
        included, excluded = rules.include.get(column, [value]), rules.exclude.get(column, [])
        taken, refused = ({str(each).upper() for each in side} for side in (included, excluded))
        return value in taken - refused

    rows = [
        (index.file.label, index.rules.eligibility.max_price_age_days)
        for index in read_rulebooks(workspace, Findings())
        if admits(index.rules.eligibility, "inflation_index", RPI)
        and admits(index.rules.eligibility, "currency", "GBP")
    ]
    return pd.DataFrame(rows, columns=["file", "max_price_age_days"])


def _is_among(prices: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    ours, theirs = (pd.MultiIndex.from_frame(rows[_KEY]) for rows in (prices, others))
    return pd.Series(ours.isin(theirs), prices.index)


def _months_needed(linked: pd.DataFrame) -> pd.Series:
    """The months of the RPI that each price needs, under that price's label."""
    days, due = linked["price_date"], linked["maturity_date"]
    calendar = open_days(days.min(), days.max())
    settled = pd.Series(calendar[calendar.searchsorted(days, side="right")], linked.index)
    ahead = settled + _EX_DIVIDEND
    is_near_coupon = ((_month(ahead) - _month(due)) % 6 == 0) & (ahead.dt.day >= due.dt.day)
    issued = linked.loc[linked["base_index_value"].isna(), "issue_date"].dropna()
    dates = pd.concat([days, settled, ahead[is_near_coupon], issued])
    first = _month(dates) - _LAG_MONTHS
    return pd.concat([first, (first + 1)[(dates.dt.day > 1).to_numpy()]])


def _month(days: pd.Series) -> pd.Series:
    return days.dt.year * 12 + days.dt.month - 1
