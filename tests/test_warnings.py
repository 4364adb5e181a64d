"""Each planted flaw in the data gets its warning, and nothing else does."""

import pandas as pd
import pytest

from support.workspaces import RULEBOOK, bond, built, flat_prices, query, write


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    names = ["JUMPS", "FROZEN", "STOPS", "FRACTION", "FLOATS"]
    floater = {"coupon_type": "floating", "margin_pct": 1, "reference_rate": "ENDED"}
    bonds = [*map(bond, names[:3]), bond("FRACTION", coupon_pct=0.0425), bond("FLOATS", **floater)]
    prices = pd.DataFrame(flat_prices(names))
    prices["price"] += prices.index % 3 / 10
    day, name = prices["price_date"], prices["bond_id"]
    prices.loc[(name == "JUMPS") & (day >= "2024-02-20"), "price"] -= 15
    prices.loc[(name == "FROZEN") & day.between("2024-03-01", "2024-03-20"), "price"] = 99
    is_absent = (
        day.between("2024-02-06", "2024-02-07")
        | ((day == "2024-02-13") & (name != "JUMPS"))
        | ((day > "2024-03-08") & (name == "STOPS"))
    )
    return write(
        tmp_path_factory.mktemp("warnings"),
        {"i": RULEBOOK},
        bonds=bonds,
        prices=prices[~is_absent],
        rates="rate_date,rate_name,rate_pct\n2023-01-02,ENDED,3\n",
        coupon_steps="bond_id,from_date,coupon_pct\nJUMPS,2025-06-16,5\n",
    )


def warnings(root):
    found = query(built(root), "SELECT check_name, message FROM data_quality")
    assert found["check_name"].is_unique
    return dict(found.to_numpy())


def test_planted_flaws_and_then_thresholds_that_let_them_pass(root):
    expected = {
        "price_jump": "JUMPS jumps by -15.1% on 2024-02-20, from 100.2 to 85.1",
        "unchanged_price": "FROZEN may be stale: it stays at 99 on 14 days from 2024-03-01",
        "stale_price": "holds STOPS at a stale price, over 10 days old, on 8 days from 2024-03-19",
        "missing_day": "missing for every bond on 2 days from 2024-02-06 to 2024-02-07",
        "unpriced_index": "Index i has no new price for any of its bonds, on 2 days",
        "small_delivery": "for 2024-02-13 is small: 1 prices, where about 5 are usual",
        "coupon_fraction": "FRACTION, 0.0425, looks like a fraction",
        "stale_fixing": "ENDED that is over 35 days old",
        "late_step": "dated 2025-06-16 misses the period that starts on 2025-06-15",
    }
    found = warnings(root)
    assert set(found) == set(expected)
    for name, words in expected.items():
        assert words in found[name].replace(".0 ", " ")

    settings = """[warnings]
        price_jump_pct = 20
        stale_price_days = 30
        stale_curve_days = 999
        small_delivery_pct = 10
        coupon_fraction_below = 0.01"""
    assert set(warnings(write(root, settings=settings))) == {
        "missing_day",
        "unpriced_index",
        "late_step",
    }
