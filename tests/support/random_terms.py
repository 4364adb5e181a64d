"""Seeded random mixtures of the terms that real bonds have, priced in the first half of 2024."""

from collections import defaultdict

import pandas as pd

from support.workspaces import bond

FIRST_DAY, LAST_DAY = pd.Timestamp("2024-01-31"), pd.Timestamp("2024-06-14")
# Under these, the times of two runs of days add up.
ADDITIVE = ("30E/360", "ACT/360", "ACT/365F")
DAY_COUNTS = (*ADDITIVE, *ADDITIVE, "ACT/ACT ICMA", "30/360 bond basis", "ACT/365 Canadian")


def months(count):
    return pd.DateOffset(months=count)


def days(count):
    return pd.Timedelta(days=count)


def market_tables(rng):
    """A term and an overnight rate that wander through 0, a price index, and a flat one."""
    weekdays, level, rates = pd.bdate_range("2020-06-01", LAST_DAY), 0.5, []
    for day in weekdays:
        level += rng.gauss(0.003, 0.05)
        rates += [{"rate_date": day, "rate_name": n, "rate_pct": round(level, 4)} for n in "TO"]
    inflation = [
        {"index_name": name, "month": month, "value": round(100 + slope * n, 1)}
        for n, month in enumerate(pd.date_range("2020-01-01", "2024-05-01", freq="MS"))
        for name, slope in (("RISING", 0.37), ("FLAT", 0))
    ]
    return {"rates": rates, "inflation": inflation}


def random_bond(rng):
    """The bond's rows in each table, without its id."""
    issue = pd.Timestamp("2021-01-04") + days(rng.randrange(900))
    maturity = pd.Timestamp("2024-08-01") + days(rng.randrange(rng.choice([300, 4000])))
    terms = bond(
        issue_date=issue,
        maturity_date=maturity,
        frequency=rng.choice([1, 2, 4]),
        day_count=rng.choice(DAY_COUNTS),
        coupon_pct=rng.randrange(1, 70) / 8,
        settlement_days=0,
        yield_convention=rng.choice(["compound"] * 4 + ["street", "money_market_360"]),
        yield_roll=rng.choice(["none"] * 6 + ["all", "last"]),
        yield_frequency=rng.choice([None, None, 1, 2]),
    )
    rows = defaultdict(list, bonds=[terms])
    _add_coupons(rng, terms)
    _add_dates(rng, terms, rows)
    _add_principal(rng, terms, rows, maturity)
    return rows


def _add_coupons(rng, terms):
    kind = rng.choice(["fixed", "fixed", "linked", "floating", "switching"])
    if kind == "linked":
        terms |= {"inflation_index": "RISING", "deflation_floor": rng.random() < 0.5}
    if kind not in ("floating", "switching"):
        return
    method, day_count = rng.choice(["term", "compounded", "averaged"]), rng.choice(ADDITIVE[1:])
    terms |= {
        "reference_rate": "T" if method == "term" else "O",
        "rate_method": method,
        "margin_pct": rng.choice([0.2, 1.5]),
        "coupon_floor_pct": rng.choice([0.25, 2]),
        "coupon_cap_pct": rng.choice([None, 3]),
        "business_day_convention": rng.choice(["none", "modified_following"]),
    }
    if method != "term":
        terms |= {"observation_shift": rng.random() < 0.5, "lockout_days": rng.choice([0, 3])}
    if kind == "floating":
        terms |= {"coupon_type": "floating", "coupon_pct": None, "day_count": day_count}
    else:
        life = (terms["maturity_date"] - terms["issue_date"]).days
        switch = terms["issue_date"] + days(rng.randrange(30, life - 200))
        terms |= {"float_from_date": switch, "float_frequency": 4, "float_day_count": day_count}


def _add_dates(rng, terms, rows):
    kind, maturity = (
        rng.choice(["plain", "odd last", "listed", "perpetual"]),
        terms["maturity_date"],
    )
    if kind == "perpetual":
        terms["maturity_date"] = None
    elif kind == "odd last":
        terms["last_coupon_date"] = maturity - days(rng.randrange(10, 190))
    elif kind == "listed" and "float_from_date" not in terms:
        step = 12 // terms["frequency"]
        earlier = (maturity - months(n) - days(rng.randrange(5)) for n in range(step, 200, step))
        listed = [maturity, *(day for day in earlier if day > terms["issue_date"])]
        rows["coupon_dates"] = [{"coupon_date": day} for day in listed]


def _add_principal(rng, terms, rows, end):
    def some_days(count, since):
        return sorted(since + days(n) for n in rng.sample(range(1, (end - since).days - 9), count))

    issue = terms["issue_date"]
    if terms["maturity_date"] and rng.random() < 0.3:
        terms["redemption_price"] = rng.choice([98.5, 104])
    if rng.random() < 0.3:
        until = min(issue + months(rng.randrange(13, 60)), end)
        terms["payment_in_kind_until"] = pd.offsets.BDay().rollback(until)
    if rng.random() < 0.4:
        rows["sinking_fund"] = [
            {
                "payment_date": day,
                "fraction": rng.choice([0.05, 0.1]),
                "price": rng.choice([100, 102]),
            }
            for day in some_days(6, issue)
        ]
    if rng.random() < 0.4:
        rows["calls"] = [
            {"call_date": day, "price": 103 - n, "is_continuous": rng.random() < 0.5}
            for n, day in enumerate(some_days(3, issue))
        ]
    if rng.random() < 0.25 and terms.get("rate_method", "term") == "term":
        kind, (day,) = rng.choice(["call", "paydown"]), some_days(1, LAST_DAY + days(20))
        event = {"event_date": day, "event_type": kind, "price": 101}
        known = {"announced_date": FIRST_DAY + days(rng.randrange(100))}
        rows["events"] = [event | known | {"fraction": 0.3 if kind == "paydown" else None}]


def joined(named_rows):
    """Tables of the bonds' rows, given by bond_id."""
    tables = defaultdict(list)
    for name, rows in named_rows.items():
        for table, listed in rows.items():
            tables[table] += [row | {"bond_id": name} for row in listed]
    return {name: pd.DataFrame(rows).convert_dtypes() for name, rows in tables.items()}
