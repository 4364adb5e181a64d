"""What the two publishers of gilt prices share: which lines are gilts, and which prices wait."""

import pandas as pd

from bondloom.importers.source import Frames, Report
from bondloom.quant.calendars import Calendar

RPI = "UK_RPI"
EIGHT_MONTH_LAG = "index-linked gilts with an eight-month lag cannot be valued"
_LAG_MONTHS = 3
# An index books a coupon when the gilt goes ex-dividend, which is at most this long before.
_EX_DIVIDEND = pd.Timedelta(days=13)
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
    lacking = _months_needed(linked)
    lacking = lacking[~lacking.isin(_month(rpi["month"]))]
    if lacking.empty:
        return prices
    ends = (lacking.min(), lacking.max())
    months = " to ".join(dict.fromkeys(f"{n // 12}-{n % 12 + 1:02}" for n in ends))
    written = ledgers[f"{source}/prices"]
    last_written = written.loc[written["bond_id"].isin(linkers.index), "price_date"].max()
    if last_written < linked.loc[lacking.index, "price_date"].max():
        report.warn(
            f"The RPI lacks {months}, so index-linked gilts' prices are behind the others. An "
            "index that holds them cannot be built until the RPI is imported with ons."
        )
    reason = f"prices of index-linked gilts, kept until an ons import gives the RPI of {months}"
    return report.skip(prices, prices.index.to_series().isin(lacking.index), reason, "name")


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
