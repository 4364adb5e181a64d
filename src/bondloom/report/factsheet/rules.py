"""The rulebook that made an index, in words."""

import json
from collections.abc import Iterator

from bondloom.studies.pages.blocks import Section, Terms
from bondloom.studies.pages.formats import day, listed, words
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

_SETTLEMENTS = {
    "next_day": "the next calendar day, or from a month's last business day to the 1st",
    "same_day": "the day itself",
}
_AT_THE_ASK = (
    "A bond that enters after the base date is weighted, and starts its return, at its ask. There "
    "are no other trading costs."
)
_RATING_RULES = {
    "middle": "the middle one of the agencies' ratings, or the worse of two",
    "worst": "the worst of the agencies' ratings",
    "best": "the best of the agencies' ratings",
    "average": "the mean of the agencies' ratings, with a half rounded to the worse",
}


def rulebook(index: Row) -> Section:
    return Section("Rules", [Terms(list(_entries(index, json.loads(index["rulebook"]))))])


def summary(index: Row) -> str:
    """The index in a sentence or two."""
    rules = json.loads(index["rulebook"])
    grade = rules["eligibility"]["grade"]
    bonds = f"{words(grade).replace(' ', '-')} bonds" if grade else "bonds"
    weights = "capped market value" if rules["weighting"]["cap_by"] else "market value"
    return (
        f"A total-return index of {bonds} in {index['base_currency']} terms, weighted by {weights} "
        f"and rebalanced {rules.get('rebalance', 'monthly')}. Its id is {index['index_id']}."
    )


def _entries(index: Row, rules: Row) -> Iterator[tuple[str, str]]:
    currency, calendar = index["base_currency"], index["calendar"]
    if column := index["breakdown_column"]:
        yield (
            "Sub-index",
            f"It holds the bonds of {index['parent_id']} whose {column} is "
            f"{index['breakdown_value']}, at that index's weights, rescaled. These are its rules.",
        )
    yield "Base", f"{_exact(index['base_level'])} on {day(index['base_date'])}, in {currency}."
    days = "Monday to Friday" if calendar == "weekdays" else f"The business days of {calendar}"
    yield "Days", f"{days}, less any holidays that the workspace adds."
    is_quarterly = rules.get("rebalance") == "quarterly"
    ends = "each month's last business day"
    if is_quarterly:
        ends = "the last business days of March, June, September and December"
    yield "Rebalancing", f"At the close of the base date and of {ends}."
    if cutoff_days := rules.get("cutoff_days"):
        yield (
            "Cut-off",
            f"Issue dates, amounts and ratings are read {counted(cutoff_days, 'business day')} "
            "before a rebalance. Prices, repayments and defaults are the day's.",
        )
    yield from _eligibility(rules["eligibility"], currency)
    yield "Weights", _weights(rules["weighting"])
    yield (
        "Prices",
        f"{index['price_side'].title()} prices, with interest accrued to "
        f"{_SETTLEMENTS[index['settlement']]}. A missing price or rate is the latest earlier one. "
        + (_AT_THE_ASK if rules.get("entry_price") else "There are no trading costs."),
    )
    yield "Cash", _cash(rules.get("cash_rate"), currency)
    hedging = f"The hedged level sells other currencies for {currency} a month forward."
    rolling = " The hedges roll at each month end, on the holdings' value then."
    yield "Hedging", hedging + (rolling if is_quarterly else "")
    if rules["breakdowns"] and not column:
        yield "Sub-indices", f"One for each {listed(dict.fromkeys(rules['breakdowns']))}."


def _eligibility(rules: Row, currency: str) -> Iterator[tuple[str, str]]:
    age = counted(rules["max_price_age_days"], "calendar day")
    yield (
        "Eligible bonds",
        f"Issued, outstanding and not in default, with a price at most {age} old.",
    )
    least, most = rules["min_months_to_maturity"], rules["max_months_to_maturity"]
    limits = [f"at least {_length(least)}"] if least else []
    limits += [f"under {_length(most)}"] if most else []
    life = f"{listed(limits).capitalize()} to maturity" if limits else "Any maturity"
    perpetuals = (
        "count as maturing at their next call" if rules.get("perpetuals") else "are left out"
    )
    yield "Maturity", f"{life}. Perpetuals {perpetuals}."
    if amount := rules["min_amount"]:
        yield "Size", f"At least {currency} {_exact(amount)} outstanding, at the day's spot rate."
    used = f"A bond's rating is {_RATING_RULES[rules['rating_rule']]}."
    if grade := rules["grade"]:
        band = "BBB- or better" if grade == "investment_grade" else "BB+ or worse"
        unrated = "An unrated bond goes by the grade in its terms."
        yield "Grade", f"{words(grade).capitalize()}: {band}. {used} {unrated}"
    else:
        yield "Grade", f"Any. {used}"
    for heading, mode in (("Only if", "include"), ("Never if", "exclude")):
        for column, values in rules[mode].items():
            if values:
                yield heading, f"Its {column} is {listed(map(_value, values), 'or')}."


def _cash(rate: str | None, currency: str) -> str:
    until = "until the next rebalance reinvests them."
    if not rate:
        return f"Coupons and repayments earn nothing {until}"
    return (
        f"Coupons and repayments in {currency} earn {rate}, as simple interest on ACT/360, {until} "
        "Those in other currencies earn nothing."
    )


def _weights(rules: Row) -> str:
    plain = "By market value, with accrued interest."
    if not rules["cap_by"]:
        return plain
    return (
        f"{plain} At a rebalance no {rules['cap_by']} weighs over {_exact(rules['cap_pct'])}%, and "
        "the excess goes to the others pro rata. If they are too few for that, they weigh the same."
    )


def _length(months: int) -> str:
    return counted(months, "month") if months % 12 else counted(months // 12, "year")


def _exact(value: float) -> str:
    return f"{value:,.15g}"


def _value(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)
