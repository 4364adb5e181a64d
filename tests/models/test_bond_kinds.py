"""Each kind of bond on its own: against QuantLib where it has the kind, and else by hand."""

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql

from support.quantlib_bonds import to_ql
from support.workspaces import RULEBOOK, bond, built, flat_prices, query, values, write

DAYS = pd.bdate_range("2024-01-31", "2024-04-30")
SAME_DAY = {"settlement_days": 0}
HALF_YEARLY = SAME_DAY | {"frequency": 2, "coupon_pct": 5.0}
FLOATING = {"reference_rate": "R", "margin_pct": 1.0}
SWITCH = FLOATING | {"float_frequency": 4, "float_day_count": "ACT/360"}
ICMA = HALF_YEARLY | {"day_count": "ACT/ACT ICMA"}
BONDS = [
    bond("SINKING", **HALF_YEARLY, issue_date="2020-03-15", maturity_date="2027-03-15"),
    bond("SHORT_LAST", **ICMA, last_coupon_date="2024-02-20", maturity_date="2024-06-03"),
    bond("LONG_LAST", **ICMA, last_coupon_date="2023-09-20", maturity_date="2024-06-03"),
    bond("BASIS", **HALF_YEARLY, day_count="30/360 bond basis", maturity_date="2030-08-31"),
    bond("CANADIAN", **HALF_YEARLY, day_count="ACT/365 Canadian", maturity_date="2030-02-08"),
    bond("LINKED", inflation_index="CPI", issue_date="2023-03-10", maturity_date="2026-03-10"),
    *(
        bond(name, inflation_index="CPI", base_index_value=200, deflation_floor=name != "DEFLATED")
        | {"issue_date": "2023-03-01", "maturity_date": "2024-03-01"}
        for name in ("FLOORED", "DEFLATED", "FLOORED_SINKING")
    ),
    bond("ANNOUNCED", **SAME_DAY),
    bond("CONTINUOUS", **SAME_DAY),
    bond("CALLED_LATER", **SAME_DAY),
    bond("ROLLED_IN_KIND", business_day_convention="following", payment_in_kind_until="2024-06-15"),
    bond("ROLLED_CALL", **SAME_DAY, maturity_date=None, yield_roll="last"),
    bond("NOTICE", **SAME_DAY, call_notice_days=20),
    bond("PERPETUAL", **SAME_DAY, maturity_date=None, issue_date="2020-02-15"),
    bond("STEPPING", **SAME_DAY, maturity_date=None, issue_date="2020-02-15"),
    bond("CALLED_PERPETUAL", **SAME_DAY, maturity_date=None, issue_date="2020-02-15"),
    bond("CAPITAL", **SAME_DAY, **SWITCH, maturity_date=None, float_from_date="2026-02-15"),
    bond(
        "SWITCHING", **SAME_DAY, **SWITCH, float_from_date="2024-03-15", maturity_date="2025-03-15"
    ),
    bond("IN_KIND", issue_date="2022-03-15", maturity_date="2026-03-15")
    | {"payment_in_kind_until": "2024-03-15"},
    bond("GILT", conventions="uk_gilt", currency=None, frequency=None, day_count=None)
    | {"maturity_date": "2024-01-01", "issue_date": "2020-01-01"},
    bond("OVERRIDDEN", conventions="Italy government", yield_roll="none", settlement_days=0),
]
TABLES = {
    "sinking_fund": "bond_id,payment_date,fraction\n"
    + "".join(f"SINKING,{year}-03-15,0.2\n" for year in (2023, 2024, 2025, 2026))
    + "FLOORED_SINKING,2024-03-01,1\n",
    "events": """bond_id,event_date,announced_date,event_type,price
ANNOUNCED,2024-06-15,2024-03-01,call,101
CALLED_PERPETUAL,2027-02-15,2024-02-15,call,100
CALLED_LATER,2024-04-02,2024-03-15,call,100
""",
    "calls": """bond_id,call_date,price,is_continuous
CONTINUOUS,2024-03-15,90,yes
CONTINUOUS,2024-04-15,120,no
CALLED_LATER,2024-03-15,90,yes
ROLLED_CALL,2024-06-15,90,
NOTICE,2024-03-15,90,
CAPITAL,2026-02-15,100,
""",
    "coupon_steps": "bond_id,from_date,coupon_pct\nSTEPPING,2025-02-15,7.2\n",
    "rates": "rate_date,rate_name,rate_pct\n2024-01-01,R,3\n",
    "inflation": [
        {"index_name": "CPI", "month": month, "value": round(120 + 0.7 * n + n % 3, 1)}
        for n, month in enumerate(pd.date_range("2022-12-15", "2024-03-15", freq="MS"), start=1)
    ]
    + [{"index_name": "CPI", "month": "2022-12-31", "value": 120}],
    "curves": """curve_date,currency,curve,tenor_years,rate_pct
2024-01-31,EUR,government,1,1
2024-01-31,EUR,government,30,2
""",
}
INDICES = {
    "i": f'{RULEBOOK}settlement = "same_day"',
    "switching": f"{RULEBOOK}[eligibility.include]\nfloat_from_date = [true]",
    "short": f"{RULEBOOK}[eligibility]\nperpetuals = true\nmax_months_to_maturity = 24",
    "long": f"{RULEBOOK}[eligibility]\nperpetuals = true\nmin_months_to_maturity = 24",
}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    names = [each["bond_id"] for each in BONDS if each["bond_id"] != "GILT"]
    prices = flat_prices(names, DAYS[0], DAYS[-1], price=96.0)
    bonds = pd.DataFrame(BONDS).convert_dtypes()
    return built(
        write(tmp_path_factory.mktemp("kinds"), INDICES, bonds=bonds, prices=prices, **TABLES)
    )


def analytics(root, name, day=None):
    rows = query(root, "FROM bond_analytics WHERE bond_id = ?", name).set_index("price_date")
    return rows.sort_index() if day is None else rows.loc[day]


def schedule(first, last, next_to_last=None):
    plain = (ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, True)
    stub = (ql.Date(), to_ql(next_to_last)) if next_to_last else ()
    return ql.Schedule(to_ql(first), to_ql(last), ql.Period(6, ql.Months), *plain, *stub)


def quantlib_bond(name):
    (terms,) = (each for each in BONDS if each["bond_id"] == name)
    dates = schedule(terms["issue_date"], terms["maturity_date"], terms.get("last_coupon_date"))
    day_count = {
        "30E/360": ql.Thirty360(ql.Thirty360.European),
        "ACT/ACT ICMA": ql.ActualActual(ql.ActualActual.ISMA),
        "30/360 bond basis": ql.Thirty360(ql.Thirty360.BondBasis),
        "ACT/365 Canadian": ql.Actual365Fixed(ql.Actual365Fixed.Canadian),
    }[terms["day_count"]]
    faces = [100] * 6 + [80, 80, 60, 60, 40, 40, 20, 20] if name == "SINKING" else [100]
    return ql.AmortizingFixedRateBond(0, faces, dates, [0.05], day_count, ql.Unadjusted), day_count


@pytest.mark.parametrize("name", ["SINKING", "SHORT_LAST", "LONG_LAST", "BASIS", "CANADIAN"])
def test_accrued_interest_agrees_with_quantlib(root, name):
    theirs, _ = quantlib_bond(name)
    # QuantLib counts back from a Canadian coupon a day sooner, on day 182.
    ours = analytics(root, name).drop(index=["2024-02-06"] if name == "CANADIAN" else [])
    expected = [theirs.accruedAmount(to_ql(day)) for day in ours.index]
    np.testing.assert_allclose(ours["accrued"], expected, atol=1e-12)


@pytest.mark.parametrize("name", ["SINKING", "SHORT_LAST", "LONG_LAST"])
def test_yields_agree_with_quantlib(root, name):
    theirs, day_count = quantlib_bond(name)
    for day, row in analytics(root, name).iloc[::9].iterrows():
        rate = ql.InterestRate(row["yield_pct"] / 100, day_count, ql.Compounded, 2)
        assert ql.BondFunctions.cleanPrice(theirs, rate, to_ql(day)) == pytest.approx(96, abs=1e-9)
        duration = ql.BondFunctions.duration(theirs, rate, ql.Duration.Modified, to_ql(day))
        assert row["modified_duration"] == pytest.approx(duration, abs=1e-9)


def test_index_ratios_agree_with_quantlib(root):
    index = ql.UKRPI()
    for row in TABLES["inflation"]:
        index.addFixing(to_ql(pd.Timestamp(row["month"]).replace(day=1)), row["value"], True)

    def reference(day):
        return round(ql.CPI.laggedFixing(index, to_ql(day), ql.Period("3M"), ql.CPI.Linear), 5)

    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = ql.Date(1, 1, 2025)
        rows, base = analytics(root, "LINKED"), reference("2023-03-10")
        ratios = [round(reference(day) / base, 5) for day in rows["settlement_date"]]
        coupon = 3.6 * round(reference("2024-03-10") / base, 5)
    index.clearFixings()
    np.testing.assert_allclose(rows["index_ratio"], ratios, rtol=1e-14)
    np.testing.assert_allclose(rows["dirty_price"], 96 * rows["index_ratio"] + rows["accrued"])
    assert rows["yield_pct"].notna().all() and rows[["g_spread_bp", "z_spread_bp"]].isna().all(
        axis=None
    )
    flows = query(root, "FROM bond_cash_flows WHERE bond_id = 'LINKED' ORDER BY payment_date")
    latest = round(TABLES["inflation"][-2]["value"] / base, 5)
    assert flows["interest"].tolist() == pytest.approx([coupon, 3.6 * latest, 3.6 * latest])
    assert flows["is_projected"].tolist() == [False, True, True]


def test_the_deflation_floor_lifts_the_redemption_and_not_the_coupon(root):
    sql = """SELECT interest, principal FROM index_bond_returns
             WHERE index_id = 'i' AND bond_id = ? AND face = 0"""
    ((interest, floored),), ((same, deflated),) = (
        query(root, sql, name).to_numpy() for name in ("FLOORED", "DEFLATED")
    )
    assert (floored, interest) == (100, same) and deflated == pytest.approx(100 * interest / 3.6)
    assert deflated < 70 and query(root, sql, "FLOORED_SINKING")["principal"].tolist() == [100]


def test_an_announced_call_ends_the_flows_from_the_day_of_the_announcement(root):
    before, after = (analytics(root, "ANNOUNCED", day) for day in ("2024-02-29", "2024-03-01"))
    assert before["macaulay_duration"] > 5 and after["macaulay_duration"] == pytest.approx(
        104 / 360
    )
    assert after["yield_pct"] == pytest.approx(100 * ((104.6 / 98.56) ** (360 / 104) - 1))
    assert after["worst_date"] == pd.Timestamp("2024-06-15")


def test_a_continuous_call_is_tried_when_its_notice_runs_out(root):
    worst = analytics(root, "CONTINUOUS")["worst_date"].dt.strftime("%F")
    days = ["2024-02-01", "2024-02-14", "2024-02-20", "2024-03-15", "2024-03-18"]
    assert worst[days].tolist() == [*["2024-03-15"] * 2, "2024-03-21", "2024-04-14", "2030-06-15"]
    # Bought with 245 days accrued, and called 31 days of 30E/360 later with 276.
    found = analytics(root, "CONTINUOUS", "2024-02-20")["yield_to_worst_pct"]
    assert found == pytest.approx(100 * ((92.76 / 98.45) ** (360 / 31) - 1))


def test_a_call_moves_no_figure_before_it_is_announced(root):
    called, twin = (analytics(root, name)[:"2024-03-14"] for name in ("CALLED_LATER", "CONTINUOUS"))
    pd.testing.assert_frame_equal(called.drop(columns="bond_id"), twin.drop(columns="bond_id"))


def test_a_perpetuals_call_on_a_saturday_is_discounted_to_monday(root):
    found = analytics(root, "ROLLED_CALL", "2024-02-15")["yield_to_worst_pct"]
    assert found == pytest.approx(100 * ((93.6 / 98.4) ** (1 / (1 / 3 + 2 / 366)) - 1))


def test_the_last_coupon_in_kind_stays_so_when_it_is_rolled(root):
    sql = """SELECT max(payment_date)::TEXT FROM bond_cash_flows
             WHERE bond_id = 'ROLLED_IN_KIND' AND interest = 0"""
    assert values(root, sql) == ["2024-06-17"]


def test_a_rulebook_can_ask_for_the_bonds_that_have_a_term(root):
    sql = "SELECT DISTINCT bond_id FROM index_constituents WHERE index_id = 'switching'"
    assert values(root, sql) == ["SWITCHING"]


def test_a_call_is_not_tried_once_it_is_too_late_to_give_notice(root):
    worst = analytics(root, "NOTICE")["worst_date"].dt.strftime("%F")
    assert worst[["2024-02-23", "2024-02-26"]].tolist() == ["2024-03-15", "2030-06-15"]


def test_a_perpetual_on_its_coupon_date_yields_its_coupon_over_its_price(root):
    row, y = analytics(root, "PERPETUAL", "2024-02-15"), 3.6 / 96
    figures = row[["yield_pct", "modified_duration", "convexity", "g_spread_bp"]].tolist()
    assert figures == pytest.approx([100 * y, 1 / y, 2 / y**2, 1e4 * y - 200], rel=1e-11)
    assert row["status"] == "perpetual" and pd.isna(row["worst_date"]) and row["z_spread_bp"] > 175
    last = values(
        root, "SELECT max(payment_date)::TEXT FROM bond_cash_flows WHERE bond_id = 'PERPETUAL'"
    )
    assert last == ["2025-02-15"]


def test_a_perpetual_pays_its_last_rate_for_ever(root):
    y = analytics(root, "STEPPING", "2024-02-15")["yield_pct"] / 100
    assert (3.6 + 7.2 / y) / (1 + y) == pytest.approx(96, rel=1e-11)
    y = analytics(root, "CAPITAL", "2024-02-15")["yield_pct"] / 100
    tail = 1 / ((1 + y) ** 0.25 - 1)
    assert 3.6 / (1 + y) + (3.6 + tail) / (1 + y) ** 2 == pytest.approx(96, rel=1e-11)


def test_a_perpetuals_announced_call_can_be_years_ahead(root):
    before, after = (analytics(root, "CALLED_PERPETUAL", d) for d in ("2024-02-14", "2024-02-15"))
    assert before["macaulay_duration"] > 20 and after["worst_date"] == pd.Timestamp("2027-02-15")


def test_a_rulebook_that_admits_perpetuals_goes_by_their_next_call(root):
    sql = """SELECT index_id || ' ' || rebalance_date FROM index_constituents
             WHERE bond_id = ? AND rebalance_date < '2024-03-01' ORDER BY ALL"""
    assert values(root, sql, "CAPITAL") == ["long 2024-01-31", "short 2024-02-29"]
    assert values(root, sql, "PERPETUAL") == ["long 2024-01-31", "long 2024-02-29"]


def test_rate_duration_runs_to_the_switch_and_then_to_each_reset(root):
    before, after = (analytics(root, "SWITCHING", day) for day in ("2024-02-15", "2024-04-15"))
    growth = (103.6 / 99.3) ** 12
    assert before["rate_duration"] == pytest.approx(1 / 12 / growth)
    assert pd.isna(before["discount_margin_bp"]) and before["coupon_pct"] == 3.6
    assert after[["accrued", "rate_duration"]].tolist() == pytest.approx([4 * 31 / 360, 61 / 360])
    quarterly = 400 * ((1 + after["yield_pct"] / 100) ** 0.25 - 1)
    assert after["discount_margin_bp"] == pytest.approx(100 * (quarterly - 3))


def test_coupons_in_kind_and_a_sinking_fund_change_the_amount_outstanding(root):
    sql = """SELECT amount_outstanding / 1e9 FROM index_constituents
             WHERE index_id = 'i' AND bond_id = ? ORDER BY rebalance_date"""
    assert values(root, sql, "IN_KIND") == pytest.approx([1.036, 1.036, 1.036**2, 1.036**2])
    assert values(root, sql, "SINKING") == pytest.approx([0.8, 0.8, 0.6, 0.6])


def test_conventions_fill_only_the_cells_that_are_empty(root):
    sql = """SELECT currency, day_count, calendar, settlement_days, ex_dividend_days, yield_roll
             FROM bonds WHERE conventions IS NOT NULL ORDER BY bond_id"""
    assert query(root, sql).to_numpy().tolist() == [
        ["GBP", "ACT/ACT ICMA", "GB", 1, 7, "none"],
        ["EUR", "30E/360", "XECB", 0, 0, "none"],
    ]


def test_at_a_constant_yield_the_return_is_smooth_across_a_coupon_a_paydown_and_a_switch(tmp_path):
    """Each bond is 7.3% on ACT/365F, which is 0.02 a day, and then 3.65%. All yield 5%."""
    start, turn, end = map(pd.Timestamp, ("2023-03-12", "2024-03-12", "2025-03-12"))
    terms = SAME_DAY | {"day_count": "ACT/365F", "issue_date": start, "maturity_date": end}
    terms |= {"coupon_pct": 7.3}
    kinds = {
        "coupon": ({}, 7.3, 107.3, 0.02),
        "paydown": ({}, 7.3 + 40 * 1.02, 0.6 * 107.3, 0.02),
        "in_kind": ({"payment_in_kind_until": turn}, 0, 1.073 * 107.3, 0.02),
        "switch": (FLOATING | {"float_from_date": turn}, 7.3, 103.65, 0.01),
    }
    prices = []
    for name, (_, first, last, later_accrual) in kinds.items():
        face = {"paydown": 0.6, "in_kind": 1.073}.get(name, 1)
        for day in DAYS:
            worth = last / 1.05 ** ((end - day).days / 365)
            if day < turn:
                worth += first / 1.05 ** ((turn - day).days / 365) - 0.02 * (day - start).days
            else:
                worth = worth / face - later_accrual * (day - turn).days
            prices.append({"price_date": day, "bond_id": name, "price": worth})
    write(
        tmp_path,
        {"i": INDICES["i"] + '\nbreakdowns = ["bond_id"]'},
        bonds=[bond(name, **terms) | more for name, (more, *_) in kinds.items()],
        prices=prices,
        sinking_fund="bond_id,payment_date,fraction,price\npaydown,2024-03-12,0.4,102\n",
        rates="rate_date,rate_name,rate_pct\n2024-01-01,R,2.65\n",
    )
    np.testing.assert_allclose(values(built(tmp_path), "SELECT yield_pct FROM bond_analytics"), 5)
    levels = query(tmp_path, "FROM index_levels").pivot(index="level_date", columns="index_id")
    carry = 1.05 ** (levels.index.diff().days.to_numpy()[1:] / 365) - 1
    shares = levels["local_return"].iloc[1:].div(carry, axis=0)
    # What has been paid earns nothing until the month ends.
    is_idle = (shares.index > turn) & (shares.index.month == 3)
    np.testing.assert_allclose(shares[~is_idle], 1, rtol=1e-8)
    assert shares.shape[1] == 5 and shares[is_idle].stack().between(0.5, 1 + 1e-8).all()
