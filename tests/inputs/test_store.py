"""The store keeps only the columns that have values, which must not show in what is loaded."""

import pandas as pd

from bondloom.inputs import store
from support.workspaces import bond, loaded, write


def test_a_column_that_only_a_later_file_fills_is_empty_in_the_earlier_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "APPEND_ROWS", 1)
    folder = write(tmp_path, bonds=[bond(desk=None)]) / "inputs" / "prices"
    folder.mkdir()
    (folder / "1.csv").write_text("price_date,bond_id,price,bid\n2024-01-30,A,99.5,\n")
    (folder / "2.csv").write_text("price_date,bond_id,bid,ask\n2024-01-31,A,98.25,98.75\n")
    (folder / "3.csv").write_text("price_date,bond_id,price\n2024-02-01,A,97.5\n")
    sides = {"price": [99.5, None, 97.5], "bid": [None, 98.25, None], "ask": [None, 98.75, None]}
    pd.testing.assert_frame_equal(loaded(tmp_path, "prices")[list(sides)], pd.DataFrame(sides))
    assert loaded(tmp_path, "bond_extras")["desk"].isna().tolist() == [True]
