import pandas as pd

from bondloom.demo.market import Market, make_market


def test_the_market_follows_from_its_seed():
    first, again, other = (make_market(Market(seed, company_bonds=30)) for seed in (1, 1, 2))
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, again[name])
    assert not first["prices"].equals(other["prices"])
    assert first["bonds"]["issuer"].str.startswith("Synthetic").all()
