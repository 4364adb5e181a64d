"""Excess return and key rates, on bonds whose flows and prices are spelled out here."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from support.quantlib_bonds import to_ql
from support.workspaces import assert_same_tables, bond, built, query, values, write

DAYS = list(pd.bdate_range("2024-01-31", "2024-05-15").date)
MONTH_ENDS = [date(2024, *day) for day in ((1, 31), (2, 29), (3, 29), (4, 30))]
TENORS, KEYS = np.array([0.25, 1, 3, 7, 15, 40]), (0.5, 2, 5, 10, 20, 30)
_MOVES = np.random.default_rng(1).normal(0, 0.04, (len(DAYS), len(TENORS)))
CURVES_PCT = dict(zip(DAYS, 3 + np.log(TENORS) / 4 + _MOVES.cumsum(axis=0), strict=True))
FIXING_PCT, SPREAD, SWAP_PCT = 3.5, 0.02, 0.3
TOP = 'base_currency = "EUR"\nbase_date = 2024-01-31\nprice = "mid"\nsettlement = "same_day"\n'


def years(start, end):
    """30E/360."""
    months = 12 * (end.year - start.year) + end.month - start.month
    return (30 * months + min(end.day, 30) - min(start.day, 30)) / 360


def discount(day, until, spread=0.0):
    time = years(day, until)
    return np.exp(-time * (np.interp(time, TENORS, np.log1p(CURVES_PCT[day] / 100)) + spread))


def yearly(month, day, last_year):
    return [date(year, month, day) for year in range(2023, last_year + 1)]


@dataclass
class Fixed:
    """It pays once a year. A repayment is a day, a part of the face left, and a price."""

    dates: list
    coupon: float = 8.0
    terms: dict = field(default_factory=dict)
    spread: float = 0.0
    repayment: tuple = ()
    known_from: date = date.min
    ex_dividend: tuple = ()

    def row(self):
        dates = {"issue_date": self.dates[0], "maturity_date": self.dates[-1]}
        return dates | {"coupon_pct": self.coupon} | self.terms

    def accrued(self, day):
        return self.coupon * years(max(each for each in self.dates if each <= day), day)

    def flows(self, known_on):
        """Each one's day, amount and the face after it, for a first face of 1."""
        steps = [(day, 0, 0) for day in self.dates[1:]] + [(self.dates[-1], 1, 100)]
        steps += [self.repayment] if self.repayment and known_on >= self.known_from else []
        face = 1
        for day, part, price in sorted(steps):
            amount = face * (part * (price + self.accrued(day)) if part else self.coupon)
            face *= 1 - part
            yield day, amount, face

    def face(self, day):
        return min((left for due, _, left in self.flows(day) if due <= day), default=1)

    def worth(self, day, known_on, spread=0.0):
        later = ((due, amount) for due, amount, _ in self.flows(known_on) if due > day)
        return sum(amount * discount(day, due, spread) for due, amount in later)

    def price(self, day):
        if not self.face(day):
            return None
        clean = self.worth(day, day, self.spread) / self.face(day) - self.accrued(day)
        if self.ex_dividend and self.ex_dividend[0] <= day < self.ex_dividend[1]:
            # The coupon leaves the dirty price at its worth, and the accrued interest in full.
            clean += self.coupon * (1 - discount(day, self.ex_dividend[1]))
        return clean

    def twin_growth(self, start, day):
        cash = sum(amount for due, amount, _ in self.flows(day) if start < due <= day)
        paid = self.worth(start, start, self.spread)
        first = np.median([self.worth(start, start), self.worth(start, day), paid])
        return (cash + self.worth(day, day)) / first


@dataclass
class Floater(Fixed):
    """At a curve's forward rates it is worth par at its next reset, and its margins."""

    floats_from: date = date.min
    margin: float = 1.5

    def rate(self, start):
        return FIXING_PCT + self.margin if start >= self.floats_from else self.coupon

    def price(self, day):
        worth, periods = 0, list(zip(self.dates, self.dates[1:], strict=False))
        start = max(each for each in self.dates if each <= day)
        reset = max(self.floats_from, min(each for each in self.dates if each > day))
        for first, last in periods[self.dates.index(start) :]:
            worth += (self.rate(first) if last <= reset else self.margin) * discount(day, last)
        return worth + 100 * discount(day, reset) - self.rate(start) * years(start, day)


class Perpetual(Fixed):
    def flows(self, known_on):
        return ((day, self.coupon, 1) for day in self.dates[1:])

    def price(self, day):
        growth = 1 + CURVES_PCT[day][-1] / 100
        rest = self.coupon * discount(day, self.dates[-1]) / (growth - 1)
        return super().price(day) + rest


FLOATS = {"reference_rate": "IBOR", "margin_pct": 1.5, "fixing_lag_days": 0}
UNROLLED = {"business_day_convention": "none"}
SURPRISE = {"repayment": (date(2024, 3, 12), 0.4, 101), "known_from": date(2024, 3, 12)}
ON_THE_CURVE = {
    "FIXED": Fixed(yearly(2, 15, 2036)),
    "LONG": Fixed(yearly(3, 12, 2070), 2),
    "ZERO": Fixed(yearly(5, 15, 2031), 0, {"coupon_type": "zero", "coupon_pct": None}),
    "EX_DIVIDEND": Fixed(
        yearly(3, 5, 2030),
        terms={"ex_dividend_days": 7},
        ex_dividend=(date(2024, 2, 24), date(2024, 3, 5)),
    ),
    "SINKER": Fixed(yearly(3, 15, 2033), repayment=(date(2024, 3, 15), 0.25, 100)),
    "MATURES": Fixed(yearly(3, 15, 2024)),
    "CALLABLE": Fixed(yearly(4, 10, 2034)),
    "LONG_CALLED": Fixed(yearly(4, 10, 2034), repayment=(date(2024, 3, 12), 1, 101)),
    "SURPRISED": Fixed(yearly(4, 10, 2034), **SURPRISE),
    "CHEAP_SURPRISED": Fixed(yearly(4, 10, 2034), 1, **SURPRISE),
    "PERPETUAL": Perpetual(
        yearly(2, 20, 2070), 4, {"maturity_date": None, "first_coupon_date": "2024-02-20"}
    ),
    "FLOATER": Floater(
        yearly(3, 20, 2031),
        terms=FLOATS | UNROLLED | {"coupon_type": "floating", "coupon_pct": None},
    ),
    "SWITCHES": Floater(
        yearly(3, 20, 2040),
        terms=FLOATS | UNROLLED | {"float_from_date": "2028-03-20"},
        floats_from=date(2028, 3, 20),
    ),
}
RISKY = {"spread": 0.05}
WITH_A_SPREAD = {
    "PLANTED": Fixed(yearly(5, 15, 2031), 0, ON_THE_CURVE["ZERO"].terms, SPREAD),
    "WIDE": Fixed(yearly(2, 15, 2049), **RISKY),
    "CALLED": Fixed(
        yearly(2, 6, 2030),
        repayment=(date(2024, 3, 12), 1, 101),
        known_from=date(2024, 2, 12),
        **RISKY,
    ),
    "SNATCHED": Fixed(
        yearly(6, 6, 2030),
        repayment=(date(2024, 3, 12), 1, 101),
        known_from=date(2024, 3, 12),
        **RISKY,
    ),
    "PAID_DOWN": Fixed(
        yearly(4, 3, 2030),
        repayment=(date(2024, 5, 7), 0.4, 100),
        known_from=date(2024, 4, 24),
        **RISKY,
    ),
    "PREMIUM": Fixed(yearly(4, 10, 2034), spread=0.005, **SURPRISE),
    "DISCOUNT": Fixed(yearly(4, 10, 2034), 1, **SURPRISE, **RISKY),
    "DEFAULTS": Fixed(yearly(3, 20, 2030), **RISKY),
    "NEVER_REPAYS": Fixed(yearly(3, 20, 2024), **RISKY),
}
DEFAULT_DAY, DEFAULTED = date(2024, 3, 8), ("DEFAULTS", "NEVER_REPAYS")
# USD has a swap curve too, GBP's curve starts late and has a gap, SEK's falls low, CHF has none.
ABROAD = {
    "USD": Fixed(yearly(2, 15, 2049), terms={"currency": "USD"}, **RISKY),
    "GBP": Fixed(yearly(2, 15, 2030), terms={"currency": "GBP"}),
    "SEK": Perpetual(yearly(2, 20, 2070), 4, ON_THE_CURVE["PERPETUAL"].terms | {"currency": "SEK"}),
    "CHF": Fixed(yearly(2, 15, 2030), terms={"currency": "CHF", "issue_date": "2024-02-15"}),
    "DEAR": Perpetual(yearly(2, 20, 2070), 1, ON_THE_CURVE["PERPETUAL"].terms, spread=1),
}
GBP_DAYS = [d for d in DAYS if d >= date(2024, 2, 14) and not date(2024, 5, 1) < d]
AT_PAR = {
    "LINKED": {"inflation_index": "CPI", "inflation_lag_months": 3, "base_index_value": 100},
    "OVERNIGHT": {
        **{"coupon_type": "floating", "coupon_pct": None, "rate_method": "compounded"},
        **{"reference_rate": "ON", "margin_pct": 0, "fixing_lag_days": 0, "currency": "NOK"},
        **{"frequency": 4, "day_count": "ACT/365F", "issue_date": "2023-12-15"},
    },
}
ENTRANT = Fixed(yearly(2, 15, 2030)[1:])
BONDS = ON_THE_CURVE | WITH_A_SPREAD | ABROAD | {"ENTRANT": ENTRANT}


def overnight_pct(day):
    return 3.0 if day < date(2024, 4, 10) else 5.0


def curve_rows():
    quoted = {
        ("EUR", "government"): CURVES_PCT,
        ("USD", "government"): CURVES_PCT,
        ("USD", "swap"): {day: rates + SWAP_PCT * TENORS**0.5 for day, rates in CURVES_PCT.items()},
        ("GBP", "government"): {day: CURVES_PCT[day] for day in GBP_DAYS},
        ("SEK", "government"): {d: 0 * TENORS + (2 if d < DAYS[30] else 0.9) for d in DAYS},
        ("NOK", "government"): {
            d: 0 * TENORS + 100 * np.expm1(overnight_pct(d) / 100) for d in DAYS
        },
    }
    return pd.DataFrame(
        {"curve_date": day, "currency": currency, "curve": name, "tenor_years": t, "rate_pct": r}
        for (currency, name), by_day in quoted.items()
        for day, rates in by_day.items()
        for t, r in zip(TENORS, rates, strict=True)
    )


def price_of(name, day):
    if name in BONDS and day < BONDS[name].dates[0]:
        return None
    if name in DEFAULTED and day >= DEFAULT_DAY:
        return 40.0
    return {"DEAR": 8.0, "LINKED": 100.0, "OVERNIGHT": 100.0}.get(name) or BONDS[name].price(day)


def holding(*names, keys="", top=TOP):
    only = f"include = {{bond_id = {list(names)}}}" if names else ""
    return f"{top}{keys}\n[eligibility]\nperpetuals = true\n{only}"


def write_market(root, **more):
    rows = {name: each.row() for name, each in BONDS.items()} | AT_PAR
    prices = pd.DataFrame(
        {"price_date": day, "bond_id": name, "price": price_of(name, day)}
        for name in rows
        for day in DAYS
    )
    events = [{"bond_id": n, "event_date": DEFAULT_DAY, "event_type": "default"} for n in DEFAULTED]
    for name, each in BONDS.items():
        if each.repayment and name != "SINKER":
            day, fraction, price = each.repayment
            told = None if each.known_from == day else max(each.known_from, date(2024, 1, 2))
            events.append(
                {"bond_id": name, "event_date": day, "event_type": "paydown", "price": price}
                | {"fraction": fraction, "announced_date": told}
            )
    fixings = [
        {"rate_date": day, "rate_name": name, "rate_pct": rate}
        for day in pd.bdate_range("2023-03-01", DAYS[-1]).date
        for name, rate in (("IBOR", FIXING_PCT), ("ON", overnight_pct(day)))
    ]
    providers = 'rebalance = "quarterly"\ncash_rate = "ON"\ncutoff_days = 3\n'
    is_new = prices["bond_id"] == "ENTRANT"
    prices = prices.assign(bid=prices["price"][is_new], ask=prices["price"][is_new] + 0.5)
    prices.loc[is_new, "price"] = None
    return write(
        root,
        indices={
            "all": holding(keys='breakdowns = ["issuer"]'),
            "quarterly": holding(*ON_THE_CURVE, keys=providers),
            "quarterly_risky": holding(*WITH_A_SPREAD, keys='rebalance = "quarterly"'),
            "at_ask": holding("ENTRANT", keys='entry_price = "ask"', top=TOP.replace("mid", "bid")),
            "on_curve": holding(*ON_THE_CURVE),
            "risky": holding(*WITH_A_SPREAD),
            "mixed": holding("FIXED", "CHF"),
            "late": holding("GBP"),
            "negative": holding("SEK"),
            "linked": holding("LINKED"),
        },
        bonds=[bond(name, issuer=name, **row) for name, row in rows.items()],
        prices=prices.dropna(subset=["price", "bid"], how="all"),
        events=events,
        calls=[{"bond_id": "CALLABLE", "call_date": "2026-04-10", "price": 100}],
        sinking_fund=[{"bond_id": "SINKER", "payment_date": "2024-03-15", "fraction": 0.25}],
        rates=fixings,
        fx_rates=[
            {"rate_date": day, "base": "EUR", "quote": quote, "spot": 1, "forward_1m": 1}
            for day in DAYS
            for quote in ("USD", "GBP", "SEK", "CHF", "NOK")
        ],
        inflation=[
            {"index_name": "CPI", "month": month, "value": 100}
            for month in pd.date_range("2020-01-01", "2024-04-01", freq="MS").date
        ],
        **more,
    )


@pytest.fixture(scope="module")
def root(built_once):
    return built_once("risk", lambda folder: write_market(folder, curves=curve_rows()))


def levels_of(root, index_id, column="excess_level"):
    index_id = f"all/issuer/{index_id}" if index_id.isupper() else index_id
    sql = f"SELECT {column} FROM index_levels WHERE index_id = ? ORDER BY level_date"
    return pd.Series(values(root, sql, index_id), DAYS, dtype=float)


def key_rates(root, index_id, day=DAYS[-1], column="duration"):
    index_id = f"all/issuer/{index_id}" if index_id.isupper() else index_id
    sql = f"SELECT {column} FROM index_key_rates WHERE index_id = ? AND level_date = ?"
    return np.array(values(root, f"{sql} ORDER BY tenor_years", index_id, day))


def warning(root, check_name, index_id, words):
    sql = """SELECT message FROM data_quality
             WHERE check_name = ? AND index_id = ? AND contains(message, ?)"""
    (message,) = values(root, sql, check_name, index_id, words)
    return message


def chained(excess_return, rebalances=MONTH_ENDS):
    levels = {DAYS[0]: 100}
    for day in DAYS[1:]:
        start = max(each for each in rebalances if each < day)
        levels[day] = levels[start] * (1 + excess_return(start, day))
    return list(levels.values())


def excess_of(root, name):
    local, terms = levels_of(root, name, "local_level"), BONDS[name]

    def since(start, day):
        if not terms.face(start) or (name in DEFAULTED and start >= DEFAULT_DAY):
            return 0
        return local[day] / local[start] - terms.twin_growth(start, day)

    return since


@pytest.mark.parametrize("index_id", [*ON_THE_CURVE, "on_curve", "quarterly"])
def test_a_bond_priced_on_the_government_curve_has_no_excess_return(root, index_id):
    assert np.ptp(levels_of(root, index_id, "local_level")) > 0.2
    np.testing.assert_allclose(levels_of(root, index_id), 100, rtol=1e-11)


def test_a_planted_spread_earns_itself(root):
    """A zero's price is its twin's times exp(-spread * years left)."""
    twin = BONDS["PLANTED"].twin_growth
    expected = chained(lambda start, day: twin(start, day) * np.expm1(SPREAD * years(start, day)))
    np.testing.assert_allclose(levels_of(root, "PLANTED"), expected, rtol=1e-11)
    assert expected[-1] == pytest.approx(100 * np.exp(SPREAD * years(DAYS[0], DAYS[-1])), abs=0.02)


@pytest.mark.parametrize("name", [*WITH_A_SPREAD, "USD"])
def test_a_twin_shares_a_repayment_and_does_not_default(root, name):
    np.testing.assert_allclose(levels_of(root, name), chained(excess_of(root, name)), rtol=1e-11)


def test_a_call_near_the_price_is_no_windfall(root):
    """The twin of its old flows was worth over 125, and the bond about 98."""
    assert BONDS["SNATCHED"].worth(DAYS[0], DAYS[0]) > 125
    assert 100 < levels_of(root, "SNATCHED").iloc[-1] < 108


@pytest.mark.parametrize(
    ("index_id", "rebalances"), [("risky", MONTH_ENDS), ("quarterly_risky", MONTH_ENDS[::2])]
)
def test_an_index_chains_the_weighted_sum(root, index_id, rebalances):
    held = query(root, "FROM index_constituents WHERE index_id = ?", index_id)
    local = levels_of(root, index_id, "local_level")

    def summed(start, day):
        rows = held[held["rebalance_date"] == pd.Timestamp(start)].itertuples()
        twins = sum(row.weight * BONDS[row.bond_id].twin_growth(start, day) for row in rows)
        return local[day] / local[start] - twins

    np.testing.assert_allclose(levels_of(root, index_id), chained(summed, rebalances), rtol=1e-11)


def test_an_entry_at_the_ask_costs_excess_return_once(root):
    bought = MONTH_ENDS[1]
    bid = ENTRANT.worth(bought, bought)
    cost = ENTRANT.twin_growth(bought, MONTH_ENDS[2]) * 0.5 / (bid + 0.5)
    levels = levels_of(root, "at_ask")
    assert (levels[:bought] == 100).all()
    np.testing.assert_allclose(levels[MONTH_ENDS[2] :], 100 * (1 - cost), rtol=1e-11)


def test_an_overnight_floater_at_par_has_no_excess_return_when_rates_jump(root):
    np.testing.assert_allclose(levels_of(root, "OVERNIGHT"), 100, atol=0.02)
    assert key_rates(root, "OVERNIGHT") == pytest.approx([1 / 365, 0, 0, 0, 0, 0])


def bumped_in_quantlib(name, day, bumps):
    """The duration for each list of six bumps, by central differences at a fixed Z-spread."""
    terms, today, count = BONDS[name], to_ql(day), ql.Thirty360(ql.Thirty360.European)
    ql.Settings.instance().evaluationDate = today

    def dates(tenors):
        return [today + ql.Period(round(12 * tenor), ql.Months) for tenor in (0, *tenors, 80)]

    def flat_past_the_ends(rates):
        return [rates[0], *rates, rates[-1]]

    over_government = SWAP_PCT * TENORS**0.5 if name == "USD" else 0
    zeros = flat_past_the_ends(np.log1p((CURVES_PCT[day] + over_government) / 100))
    curve = ql.ZeroCurve(dates(TENORS), zeros, count)
    flows = [(to_ql(due), amount / terms.face(day)) for due, amount, _ in terms.flows(day)]
    leg = [ql.SimpleCashFlow(amount, due) for due, amount in flows if due > today]
    price, on = terms.price(day) + terms.accrued(day), (count, ql.Compounded, ql.Annual, False)
    spread = ql.CashFlows.zSpread(leg, price, curve, *on, today, today, 1e-14)

    def worth(sizes):
        quotes = [ql.QuoteHandle(ql.SimpleQuote(size)) for size in flat_past_the_ends(sizes)]
        handle = ql.YieldTermStructureHandle(curve)
        bumped = ql.PiecewiseZeroSpreadedTermStructure(handle, quotes, dates(KEYS))
        spreaded = ql.ZeroSpreadedTermStructure(
            ql.YieldTermStructureHandle(bumped),
            ql.QuoteHandle(ql.SimpleQuote(spread)),
            ql.Compounded,
            ql.Annual,
        )
        return sum(flow.amount() * spreaded.discount(flow.date()) for flow in leg)

    return [(worth(-1e-6 * each) - worth(1e-6 * each)) / 2e-6 / price for each in bumps]


@pytest.mark.parametrize(
    "name", ["FIXED", "LONG", "ZERO", "SINKER", "CALLABLE", "WIDE", "PAID_DOWN", "USD"]
)
def test_key_rates_agree_with_bumping_the_curve_and_sum_to_a_parallel_shift(root, name):
    for day in (MONTH_ENDS[-1], DAYS[-1]):
        *expected, parallel = bumped_in_quantlib(name, day, [*np.eye(6), np.ones(6)])
        ours = key_rates(root, name, day)
        assert ours == pytest.approx(expected, abs=1e-7)
        assert ours.sum() == pytest.approx(parallel, abs=1e-7)


def test_a_floaters_duration_is_split_around_its_next_reset(root):
    reset = years(DAYS[-1], date(2025, 3, 20))
    share = (reset - 0.5) / 1.5
    assert key_rates(root, "FLOATER") == pytest.approx(reset * np.r_[1 - share, share, 0, 0, 0, 0])


def test_a_bond_has_no_key_rates_past_its_switch_to_floating(root):
    ours = key_rates(root, "SWITCHES")
    assert not ours[3:].any()
    assert 3.2 < ours.sum() < years(DAYS[-1], date(2028, 3, 20))


def test_an_indexs_key_rates_are_means_by_drifted_weight_at_month_ends_and_the_last_day(root):
    sql = "SELECT DISTINCT level_date FROM index_key_rates WHERE index_id = ? ORDER BY 1"
    for index_id in ("risky", "quarterly"):
        assert [day.date() for day in values(root, sql, index_id)] == [*MONTH_ENDS, DAYS[-1]]
    day, names = DAYS[-1], ("PLANTED", "WIDE", "PAID_DOWN", "PREMIUM", "DISCOUNT")
    sizes = [BONDS[n].worth(day, day, BONDS[n].spread) for n in names]
    expected = np.average([bumped_in_quantlib(n, day, np.eye(6)) for n in names], 0, sizes)
    assert key_rates(root, "risky") == pytest.approx(expected, abs=1e-7)
    assert key_rates(root, "risky", column="tenor_years").tolist() == list(KEYS)


def test_a_defaulted_bond_is_not_among_those_covered(root):
    assert not len(key_rates(root, "DEFAULTS", MONTH_ENDS[2]))
    assert 0.5 < key_rates(root, "risky", MONTH_ENDS[2], "covered_weight")[0] < 0.9


def test_a_bond_with_no_curve_ends_the_excess_level_and_is_left_out_of_the_key_rates(root):
    levels = levels_of(root, "mixed")
    np.testing.assert_allclose(levels[: MONTH_ENDS[1]], 100, rtol=1e-11)
    assert levels[date(2024, 3, 1) :].isna().all()
    assert levels_of(root, "CHF").isna().all()
    message = warning(root, "no_excess_return", "mixed", "CHF bonds, such as CHF")
    assert "from 2024-03-01 to 2024-05-15" in message and "no government curve" in message
    assert key_rates(root, "mixed") == pytest.approx(key_rates(root, "FIXED"))
    assert 0.4 < key_rates(root, "mixed", column="covered_weight")[0] < 0.6
    assert warning(root, "partial_key_rates", "mixed", "CHF bonds, such as CHF")


def test_a_linked_bond_is_refused_by_name(root):
    assert levels_of(root, "LINKED").isna().all() and not len(key_rates(root, "LINKED"))
    assert levels_of(root, "all").isna().all()
    for check_name in ("no_excess_return", "partial_key_rates"):
        assert warning(root, check_name, "all", "such as LINKED, that are linked to inflation")
    assert warning(root, "no_excess_return", "linked", "such as LINKED")
    sql = "SELECT check_name FROM data_quality WHERE index_id = 'linked'"
    assert "partial_key_rates" not in values(root, sql)


def test_a_late_curve_starts_the_level_at_a_rebalance_and_an_old_one_is_warned_of(root):
    levels = levels_of(root, "late")
    assert levels[: date(2024, 2, 28)].isna().all()
    np.testing.assert_allclose(levels[MONTH_ENDS[1] : GBP_DAYS[-1]], 100, rtol=1e-11)
    assert levels[GBP_DAYS[-1] :].notna().all()
    assert warning(root, "no_excess_return", "late", "from 2024-01-31 to 2024-02-29")
    assert warning(root, "odd_excess_return", "late", "to 2024-05-15: it holds GBP bonds")


def test_a_perpetual_whose_twin_has_no_value_or_a_huge_one_is_named(root):
    levels = levels_of(root, "negative")
    assert levels[: DAYS[29]].notna().all() and levels[DAYS[30] :].isna().all()
    message = warning(root, "no_excess_return", "negative", "such as SEK, that are perpetual")
    assert f"from {DAYS[30]} to {DAYS[-1]}" in message
    assert warning(root, "odd_excess_return", "all", "such as DEAR, that are perpetual")


def test_sound_indices_get_none_of_these_warnings(root):
    sql = "SELECT check_name FROM data_quality WHERE index_id IN ('on_curve', 'risky')"
    assert not {"no_excess_return", "odd_excess_return", "partial_key_rates"} & {*values(root, sql)}


def test_nights_and_corrected_curves_give_what_a_full_build_gives(root, tmp_path):
    built(write_market(tmp_path), as_of=date(2024, 2, 9))
    assert values(tmp_path, "SELECT count(excess_level) FROM index_levels") == [0]
    assert values(tmp_path, "SELECT duration FROM index_key_rates") == []
    # The last night starts weeks after PAID_DOWN's coupon, which its hindsight needs.
    for as_of, wrong_days in (
        (date(2024, 4, 2), [MONTH_ENDS[1], DAYS[-1]]),
        (date(2024, 4, 25), [date(2024, 4, 23)]),
        (None, []),
    ):
        curves = curve_rows()
        curves.loc[curves["curve_date"].isin(wrong_days), "rate_pct"] += 0.5
        built(write(tmp_path, curves=curves), as_of=as_of)
    assert_same_tables(root, tmp_path)
