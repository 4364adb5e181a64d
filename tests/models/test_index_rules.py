"""Indices small enough to work by hand. On 30E/360, a 3.6% coupon accrues 0.01 a day."""

import pytest
from pytest import approx

from support.workspaces import RULEBOOK, bond, built, flat_prices, query, values, write

ODD_ISSUER = "=1+1 <b>O'Brien</b> @x {{ y }} [red]"


def only(*bond_ids, top="", rules=""):
    listed = ", ".join(f'"{bond_id}"' for bond_id in bond_ids)
    return f"{RULEBOOK}{top}\n[eligibility]\n{rules}\n[eligibility.include]\nbond_id = [{listed}]\n"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    bonds = [
        bond("PLAIN", issuer=ODD_ISSUER, country="NO", **{"Desk's @code": "007", "tier": "1.0"}),
        bond("PAYS", maturity_date="2030-02-15", country="NA", tier=2),
        bond("EXDIV", maturity_date="2030-02-07", ex_dividend_days=7),
        bond("MATURES", maturity_date="2024-02-15"),
        bond("ONE_YEAR", maturity_date="2025-01-31"),
        bond("SMALL", amount_issued=250e6),
        bond("STALE"),
        bond("UNPRICED"),
        bond("BOUGHT_BACK"),
        bond("LATE", issue_date="2024-02-20"),
        bond("PERPETUAL", maturity_date=None),
        bond("LAST_DAY", maturity_date="2024-01-31"),
        bond("OWN_CALENDAR", calendar="Desk"),
        bond("ZERO", coupon_type="zero", coupon_pct=None),
    ]
    special = ("STALE", "UNPRICED", "LAST_DAY", "ZERO")
    prices = flat_prices([row["bond_id"] for row in bonds if row["bond_id"] not in special])
    prices += flat_prices(["STALE"], "2024-01-19", "2024-01-19")
    prices += flat_prices(["LAST_DAY"], "2024-01-29", "2024-01-29")
    prices += flat_prices(["ZERO"], last="2024-02-14", price=80)
    prices += flat_prices(["ZERO"], "2024-02-16", price=88)
    indices = {
        "plain": only("PLAIN"),
        "same_day": only("PLAIN", top='settlement = "same_day"\nbase_level = 1000'),
        "pays": only("PAYS"),
        "exdiv": only("EXDIV"),
        "matures": only("MATURES"),
        "zero": only("ZERO"),
        "pair": only("PLAIN", "SMALL", "ZERO"),
        "late": only("LATE"),
        "closed": only("PLAIN", top='calendar = "Desk"'),
        "rules": RULEBOOK + "[eligibility]\nmin_months_to_maturity = 12\nmin_amount = 300e6",
        "short": RULEBOOK + "[eligibility]\nmax_months_to_maturity = 12",
        "by_country": RULEBOOK + '[eligibility.include]\ncountry = ["Norway"]',
        "by_own": RULEBOOK + '[eligibility.include]\ntier = [1]\n"Desk\'s @code" = "007"',
    }
    amounts = [{"bond_id": "BOUGHT_BACK", "effective_date": "2024-01-31", "amount_outstanding": 0}]
    holidays = "calendar,holiday_date\nDesk,2024-02-01\nDesk,2024-02-29\n"
    folder = tmp_path_factory.mktemp("rules") / "O'Brien [1] é"
    return built(
        write(folder, indices, bonds=bonds, prices=prices, amounts=amounts, holidays=holidays)
    )


def level(root, index, day):
    sql = "SELECT local_level FROM index_levels WHERE index_id = ? AND level_date = ?"
    (found,) = values(root, sql, index, day)
    return found


def held(root, index, day):
    sql = "SELECT bond_id FROM index_constituents WHERE index_id = ? AND rebalance_date = ?"
    return set(values(root, sql, index, day))


def warnings(root, index):
    return values(root, "SELECT message FROM data_quality WHERE index_id = ?", index)


def test_a_month_end_settles_on_the_first_and_other_days_on_the_next(root):
    # From 15 June to 1 February is 226 days.
    assert level(root, "plain", "2024-02-09") == approx(100 * 102.35 / 102.26)
    assert level(root, "plain", "2024-02-29") == approx(100 * 102.56 / 102.26)
    assert level(root, "same_day", "2024-02-09") == approx(1000 * 102.34 / 102.25)


def test_a_coupon_is_cash_until_the_rebalance_and_is_then_reinvested(root):
    february = (100.16 + 3.6) / 103.46
    assert level(root, "pays", "2024-02-29") == approx(100 * february)
    assert level(root, "pays", "2024-03-28") == approx(100 * february * 100.44 / 100.16)


def test_a_bond_that_enters_ex_dividend_does_not_get_the_coupon(root):
    assert level(root, "exdiv", "2024-02-29") == approx(100 * 100.24 / 99.94)


def test_a_matured_bond_is_cash_and_then_the_empty_index_is_flat_and_says_so(root):
    for day in ("2024-02-14", "2024-02-29", "2024-03-28"):
        assert level(root, "matures", day) == approx(100 * 103.6 / 103.46)
    assert warnings(root, "matures") == [
        "Index matures has no constituents, so its level is flat, "
        "on 20 days from 2024-03-01 to 2024-03-28."
    ]


def test_a_missing_price_is_the_latest_earlier_one(root):
    assert level(root, "zero", "2024-02-15") == approx(100)
    assert level(root, "zero", "2024-02-16") == approx(110)
    stale = """SELECT level_date::TEXT FROM index_statistics
               WHERE index_id = 'pair' AND stale_price_count = 1"""
    assert values(root, stale) == ["2024-02-15"]
    assert "has no new price for any of its bonds, on 2024-02-15" in " ".join(
        warnings(root, "zero")
    )


def test_weights_are_dirty_market_values(root):
    sql = "FROM index_constituents WHERE index_id = 'pair' AND rebalance_date = '2024-01-31'"
    found = query(root, sql)
    market_values = [1022.6e6, 255.65e6, 800e6]
    assert found["market_value"].tolist() == approx(market_values)
    assert found["weight"].tolist() == approx([v / sum(market_values) for v in market_values])


def test_statistics_use_drifted_weights_and_weigh_yield_by_duration(root):
    # On a Thursday the index and the bonds settle on the same day, so their analytics are equal.
    bonds = query(
        root,
        """FROM bond_analytics JOIN bonds USING (bond_id)
           WHERE price_date = '2024-02-22' AND bond_id IN ('PLAIN', 'SMALL', 'ZERO')""",
    )
    value = bonds["dirty_price"] * bonds["amount_issued"] / 100
    risk = value * bonds["macaulay_duration"]
    sql = "FROM index_statistics WHERE index_id = 'pair' AND level_date = '2024-02-22'"
    found = query(root, sql).iloc[0]
    assert found["bond_count"] == 3
    assert found["market_value"] == approx(value.sum())
    assert found["coupon_pct"] == approx((value * bonds["coupon_pct"]).sum() / value.sum())
    assert found["macaulay_duration"] == approx(risk.sum() / value.sum())
    assert found["yield_pct"] == approx((risk * bonds["yield_pct"]).sum() / risk.sum())


def test_every_failed_rule_is_recorded_in_words(root):
    found = query(
        root,
        """SELECT bond_id, rule, detail FROM index_exclusions
           WHERE index_id = 'rules' AND rebalance_date = '2024-01-31'""",
    )
    assert set(found.itertuples(index=False, name=None)) == {
        ("BOUGHT_BACK", "outstanding", "its amount outstanding is 0"),
        ("BOUGHT_BACK", "size", "EUR 0m is under EUR 300m"),
        ("LAST_DAY", "maturity", "it matures on 2024-01-31, before 2025-01-31"),
        ("LAST_DAY", "outstanding", "it matures on 2024-01-31"),
        ("MATURES", "maturity", "it matures on 2024-02-15, before 2025-01-31"),
        ("PERPETUAL", "maturity", "it is perpetual"),
        ("SMALL", "size", "EUR 250m is under EUR 300m"),
        ("STALE", "priced", "its latest price, of 2024-01-19, is 12 days old; the limit is 10"),
        ("UNPRICED", "priced", "it has no price"),
    }


def test_the_lower_maturity_bound_is_inside_and_the_upper_is_outside(root):
    assert "ONE_YEAR" in held(root, "rules", "2024-01-31")
    assert held(root, "short", "2024-01-31") == {"MATURES"}
    assert held(root, "short", "2024-02-29") == {"ONE_YEAR"}


def test_a_new_bond_enters_at_the_next_rebalance(root):
    assert held(root, "late", "2024-01-31") == set()
    assert held(root, "late", "2024-02-29") == {"LATE"}
    assert level(root, "late", "2024-02-29") == 100


def test_a_calendar_of_ones_own_sets_days_rebalances_and_settlement(root):
    days = "SELECT DISTINCT rebalance_date::TEXT FROM index_constituents WHERE index_id = 'closed'"
    assert sorted(values(root, days)) == ["2024-01-31", "2024-02-28"]
    assert level(root, "closed", "2024-02-28") == approx(100 * 102.56 / 102.26)
    first = "SELECT min(settlement_date)::TEXT FROM bond_analytics WHERE bond_id = 'OWN_CALENDAR'"
    assert values(root, first) == ["2024-02-02"]


def test_daily_returns_compound_to_the_level(root):
    found = query(root, "FROM index_levels WHERE index_id = 'pair' ORDER BY level_date")
    assert 100 * (1 + found["local_return"]).prod() == approx(found["local_level"].iloc[-1])
    assert found["hedged_level"].tolist() == found["local_level"].tolist()


def test_a_perpetual_has_figures_and_says_what_it_is(root):
    found = query(root, "FROM bond_analytics WHERE bond_id = 'PERPETUAL'")
    assert set(found["status"]) == {"perpetual"}
    assert found["yield_pct"].between(3.599, 3.6).all() and found["worst_date"].isna().all()


def test_text_stays_as_typed_and_rules_can_use_any_column(root):
    found = query(root, "FROM bonds WHERE bond_id IN ('PAYS', 'PLAIN')")
    assert found["country"].tolist() == ["NAM", "NOR"]
    assert found.loc[1, ["issuer", "desk's_@code"]].tolist() == [ODD_ISSUER, "007"]
    assert held(root, "by_country", "2024-01-31") == held(root, "by_own", "2024-01-31") == {"PLAIN"}
