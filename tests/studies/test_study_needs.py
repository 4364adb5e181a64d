"""A study's own rating rule and currency are served, though no index asks for them."""

from support.workspaces import bond, built, flat_prices, values, write

RATINGS = "bond_id,rating_date,agency,rating\nA,2020-01-01,sp,AAA\nA,2020-01-01,fitch,A\n"
FX = """rate_date,base_currency,quote_currency,spot
2024-03-27,EUR,USD,1.1
2024-03-28,EUR,USD,2.2
2024-03-27,EUR,JPY,100
2024-03-28,EUR,JPY,200
"""


def test_its_rule_rates_the_bonds_and_its_currency_is_watched(tmp_path):
    study = 'kind = "green"\nrating_rule = "average"\nbase_currency = "USD"'
    write(tmp_path, studies={"g": study}, bonds=[bond(label="green")], prices=flat_prices("A"))
    root = built(write(tmp_path, ratings=RATINGS, fx_rates=FX))
    # AAA is 1 and A is 6, and a tie goes to the worse.
    assert values(root, "SELECT rating_score FROM green_cross_section") == [4]
    (jump,) = values(root, "SELECT message FROM data_quality WHERE check_name = 'fx_jump'")
    assert "USD" in jump
