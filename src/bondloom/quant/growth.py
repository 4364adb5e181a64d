"""Growth for a year, by calendar time."""

from datetime import date

_YEAR_DAYS = 365.25
# Weekends and holidays move a year's first and last close by up to this many days.
_SLACK_DAYS = 4


def years_between(start: date, end: date) -> float:
    """Whole years count as whole, so that a year's growth rate is its own return."""
    days = (end - start).days
    whole = round(days / _YEAR_DAYS)
    return whole if whole and abs(days - whole * _YEAR_DAYS) <= _SLACK_DAYS else days / _YEAR_DAYS


def growth_rate(gain: float, years: float) -> float:
    return float((1 + gain) ** (1 / years) - 1)
