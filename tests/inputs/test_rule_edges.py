"""Every rule on a row, and every check across rows, just inside its edge and just outside."""

import re
from collections import defaultdict

import pandas as pd
import pytest

from bondloom.inputs.checks import across_tables
from bondloom.inputs.tables import TABLES
from bondloom.pipeline.build import check
from bondloom.workspace import Workspace
from support.workspaces import RULEBOOK, bond, faults, write

ISSUE, END, DAY = "2020-06-15", "2030-06-15", "2024-01-31"
FLOATS = {"coupon_type": "floating", "coupon_pct": None, "reference_rate": "R", "margin_pct": 1}
OVERNIGHT = FLOATS | {"rate_method": "compounded", "day_count": "ACT/360"}
SWITCH = {"float_from_date": "2025-06-15", "reference_rate": "R", "margin_pct": 1}
CALL = {"event_date": "2025-06-15", "event_type": "call", "price": 100}
SINK = {"payment_date": "2025-06-15", "fraction": 0.6}
RATING = {"rating_date": DAY, "agency": "sp", "rating": "A"}
CURVE = {"curve_date": DAY, "currency": "EUR", "curve": "swap", "tenor_years": 1, "rate_pct": 2}
FX = {"rate_date": DAY, "base_currency": "EUR", "quote_currency": "USD", "spot": 2}
RETURN = {"country": "NOR", "month_end": DAY, "hedged_return": 0.01}
YIELD = {"country": "NOR", "month_end": DAY, "currency": "NOK", "yield_pct": 3, "short_rate_pct": 2}
PRICED = {"prices": [{"price_date": DAY, "price": 100}]}
LISTED = {"coupon_dates": [{"coupon_date": day} for day in ("2021-06-15", "2025-06-15", END)]}


def edge(table, row, column, inside, outside, words, blamed=None, terms=None, **others):
    """The last row of `table` has one value or the other. Each edge gets a bond of its own."""
    rows = {"bonds": [terms or {}], **others}
    last = {table: [*others.get(table, []), row]}
    return rows | last, table, column, (inside, outside), blamed or column, words


def term(column, inside, outside, words, terms=None, blamed=None, **others):
    return edge("bonds", terms or {}, column, inside, outside, words, blamed, **others)


# fmt: off
EDGES = [
    term("maturity_date", "2020-06-16", ISSUE, "is not after issue"),
    term("first_coupon_date", "2021-06-15", ISSUE, "the first coupon, 2020-06-15, is not after"),
    term("first_coupon_date", END, "2030-06-16", "is after maturity"),
    term("first_coupon_date", "2022-06-15", "2022-06-14", "not a whole number of periods"),
    term("first_coupon_date", "2021-06-15", "2025-06-15", "not the first date", **LISTED),
    term("last_coupon_date", END, "2030-06-16", "is after maturity"),
    term("last_coupon_date", "2020-06-16", ISSUE, "is not after issue"),
    term("last_coupon_date", "2022-06-15", "2022-06-14", "before the first coupon",
         {"first_coupon_date": "2022-06-15"}),
    term("last_coupon_date", None, END, "a perpetual has a last", {"maturity_date": None}),
    term("issue_date", ISSUE, None, "no date from which to count", {"maturity_date": None}),
    term("issue_date", ISSUE, None, "has no base for its index", {"inflation_index": "CPI"}),
    term("issue_date", ISSUE, None, "pays in kind has no day", {"payment_in_kind_until": END}),
    term("first_coupon_date", "2024-06-15", "2025-06-15", "and has no issue date",
         {"issue_date": None}, "issue_date", **PRICED),
    term("end_of_month", False, True, "not a month's last day"),
    term("float_from_date", "2030-06-14", END, "is not before maturity", SWITCH),
    term("float_from_date", "2020-06-16", ISSUE, "is not after issue", SWITCH),
    term("float_from_date", "2022-06-15", "2022-06-14", "before the first coupon",
         SWITCH | {"first_coupon_date": "2022-06-15"}),
    term("float_from_date", "2029-06-15", "2029-06-16", "after the last coupon",
         SWITCH | {"last_coupon_date": "2029-06-15"}),
    term("float_from_date", "2025-06-15", "2025-06-16", "not one of the dates", SWITCH, **LISTED),
    term("payment_in_kind_until", "2030-06-22", "2030-06-23", "is after maturity"),
    term("coupon_pct", 0, None, "a fixed bond has no coupon"),
    term("coupon_pct", 0, 0.01, "a zero-coupon bond has", {"coupon_type": "zero"}),
    term("margin_pct", 0, None, "has no margin", FLOATS),
    term("reference_rate", "R", None, "has no reference rate", FLOATS),
    term("reference_rate", "R", "Q", "rates has no 'Q'", FLOATS, **PRICED),
    term("coupon_cap_pct", 4, 3.99, "below the coupon_floor_pct", FLOATS | {"coupon_floor_pct": 4}),
    term("coupon_cap_pct", 3, 2.99, "plus the margin", FLOATS | {"floor_pct": 2}),
    term("ex_dividend_days", 15, 16, "too long for a monthly", {"frequency": 12}),
    term("ex_dividend_days", 4, 5, "before its overnight rate", OVERNIGHT | {"lockout_days": 1}),
    term("day_count", "ACT/365F", "30E/360", "360 or 365", OVERNIGHT, "rate_method"),
    term("inflation_lag_months", 3, 8, "lag of 8 months", {"inflation_index": "CPI"}),
    term("inflation_index", None, "CPI", "a floater that is linked", FLOATS),
    term("inflation_index", "CPI", "RPI", "inflation has no 'RPI'", **PRICED),
    edge("prices", {"price_date": DAY, "bid": 99}, "ask", 99, 98.99, "is above ask"),
    edge("prices", {"price_date": DAY}, "price", 99, None, "has no price"),
    edge("events", CALL, "price", 100, None, "a call has no price"),
    edge("events", CALL, "fraction", 1, 0.99, "repays the whole bond"),
    edge("events", CALL | {"event_type": "paydown"}, "fraction", 0.5, None, "has no fraction"),
    edge("events", CALL, "announced_date", "2025-06-15", "2025-06-16", "after it happens"),
    edge("events", CALL, "event_date", ISSUE, "2020-06-14", "outside the life"),
    edge("events", CALL, "event_date", "2030-06-22", "2030-06-23", "outside the life"),
    edge("events", CALL | {"event_date": "2026-06-15"}, "event_type", "default", "call",
         "called in full already", events=[CALL]),
    edge("sinking_fund", SINK, "payment_date", "2020-06-16", ISSUE, "outside the life"),
    edge("sinking_fund", SINK, "payment_date", END, "2030-06-16", "outside the life"),
    edge("sinking_fund", {"payment_date": END}, "fraction", 0.4, 0.401, "past 1",
         sinking_fund=[SINK]),
    edge("coupon_dates", {}, "coupon_date", ISSUE, "2020-06-14", "outside the life", **LISTED),
    edge("coupon_dates", {}, "coupon_date", END, "2030-06-14", "not at its maturity"),
    edge("coupon_steps", {"from_date": DAY, "margin_pct": 1}, "coupon_pct", 4, None, "not fit"),
    edge("ratings", RATING | {"bond_id": None}, "issuer", "Test", None, "no bond or", "bond_id"),
    edge("ratings", RATING | {"issuer": "Test"}, "rating", "A", "B", "another rating from",
         ratings=[RATING]),
    edge("fx_rates", FX | {"quote_currency": "EUR"}, "spot", 1, 1.01, "itself", "quote_currency"),
    edge("fx_rates", FX, "forward_1m", 2.5, 2.51, "over 25% away"),
    edge("fx_rates", FX | {"quote_currency": "NOK"}, "forward_1m", 1.5, 1.49, "over 25% away"),
    edge("curves", CURVE | {"tenor_years": 2}, "frequency", 1, 2, "another frequency", curves=[
        CURVE | {"frequency": 1},
        *(CURVE | {"frequency": 4} | other for other in (
            {"currency": "USD"}, {"curve": "government"}, {"curve_date": "2024-01-30"})),
    ]),
    edge("inflation", {"index_name": "CPI", "value": 100}, "month", "2024-02-01", DAY,
         "earlier row", inflation=[{"index_name": "CPI", "month": "2024-01-01", "value": 100}]),
    *(edge(table, row, "month_end", "2024-02-29", DAY, "earlier row",
           **{table: [row | {"month_end": "2024-01-30"}]})
      for table, row in (("country_returns", RETURN), ("country_yields", YIELD))),
]
# fmt: on


def workspace(root, side):
    """Gives the place of each edge's fault. The index starts on the day of the last price."""
    tables, places = defaultdict(list), []
    tables["rates"] = [{"rate_date": DAY, "rate_name": "R", "rate_pct": 3}]
    for number, (rows, table, column, values, blamed, _) in enumerate(EDGES):
        for name, listed in rows.items():
            start = (bond() if name == "bonds" else {}) | {"bond_id": f"B{number}"}
            has_bond = any(each.name == name and each.column("bond_id") for each in TABLES)
            tables[name] += [(start if has_bond else {}) | row for row in listed]
        tables[table][-1][column] = values[side]
        places.append((f"inputs/{table}.csv", len(tables[table]) + 1, blamed))
    frames = {name: pd.DataFrame(rows, dtype=object) for name, rows in tables.items()}
    write(root, {"i": RULEBOOK}, **frames)
    return places


@pytest.fixture(scope="module")
def outside(tmp_path_factory):
    root = tmp_path_factory.mktemp("outside")
    return workspace(root, 1), faults(root)


def test_inside_every_edge_there_is_no_fault(tmp_path):
    workspace(tmp_path, 0)
    assert check(Workspace.open(tmp_path)).rows["bonds"] == len(EDGES)


@pytest.mark.parametrize("number", range(len(EDGES)), ids=[each[-1] for each in EDGES])
def test_outside_an_edge_the_row_is_refused(outside, number):
    places, found = outside
    causes = [str(f) for f in found if (f.file, f.row, f.column) == places[number]]
    assert EDGES[number][-1] in " ".join(causes)


def test_every_rule_and_check_has_an_edge_here(outside):
    checks = [c for c in (*across_tables.TERM_CHECKS, *across_tables._CHECKS) if not c.is_warning]
    for rule in [*(rule for table in TABLES for rule in table.rules), *checks]:
        pattern = ".+".join(map(re.escape, re.split(r"{.*?}", rule.cause)))
        assert any(re.fullmatch(pattern, fault.cause) for fault in outside[1]), rule.cause
