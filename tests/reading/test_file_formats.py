"""The same rows, saved in each way, give the same raw tables."""

import pandas as pd
import pytest

from bondloom.reading import formats
from support.workspaces import bond, flat_prices, loaded, write

BONDS = [bond("007", name="5¾% Stock", country="NO")]
PRICES = pd.DataFrame(flat_prices(["007"], last="2024-02-06", price=99.13))


def as_types(**types):
    return lambda folder: PRICES.astype(types).to_parquet(folder / "prices.parquet")


def as_folder(folder):
    (folder / "prices" / "2024").mkdir(parents=True)
    PRICES[:2].to_csv(folder / "prices" / "a.csv", index=False)
    PRICES[2:4].iloc[:, ::-1].to_csv(folder / "prices" / "b.csv.gz", index=False)
    PRICES[4:].to_parquet(folder / "prices" / "2024" / "c.parquet", index=True)
    (folder / "prices" / ".DS_Store").write_bytes(b"\0")


def as_csv(name="prices.csv", **options):
    return lambda folder: PRICES.to_csv(folder / name, index=False, **options)


def in_oslo_time(folder):
    days = pd.to_datetime(PRICES["price_date"]).dt.tz_localize("Europe/Oslo")
    PRICES.assign(price_date=days).to_parquet(folder / "prices.parquet")


SAVERS = {
    "csv": as_csv(),
    "gzip": as_csv("prices.csv.gz"),
    "tsv": as_csv("Prices.TSV", sep="\t"),
    "windows": as_csv(encoding="utf-8-sig", lineterminator="\r\n", sep=";"),
    "utf-16": as_csv(encoding="utf-16"),
    "other headings": as_csv(header=["Price Date", " BOND-ID", "Price "]),
    "parquet of text": as_types(price=str),
    "parquet of timestamps": as_types(price_date="datetime64[ns]", bond_id="category"),
    "parquet of dates and singles": as_types(price_date="date32[pyarrow]", price="float32"),
    "parquet with a time zone": in_oslo_time,
    "workbook": lambda folder: PRICES.to_excel(folder / "prices.xlsx", index=False, startrow=2),
    "folder": as_folder,
}


@pytest.mark.parametrize("saved_as", SAVERS)
def test_prices(tmp_path, monkeypatch, saved_as):
    monkeypatch.setattr(formats, "CHUNK_ROWS", 2)
    SAVERS[saved_as](write(tmp_path, bonds=BONDS) / "inputs")
    found = loaded(tmp_path, "prices").astype({"price_date": str})
    assert found[PRICES.columns].to_dict("list") == PRICES.to_dict("list")


def test_conventions_have_their_usual_other_spellings(tmp_path):
    spellings = {
        "Actual/Actual (ICMA)": "ACT/ACT ICMA",
        "act/act": "ACT/ACT ICMA",
        "Actual/Actual ISDA": "ACT/ACT ISDA",
        "Actual/360": "ACT/360",
        "Act/365 (Fixed)": "ACT/365F",
        "30/360": "30/360 US",
        "Eurobond Basis": "30E/360",
    }
    bonds = [
        bond(f"B{n}", day_count=text, frequency="Semi-annual", coupon_type="Fixed", currency="eur")
        for n, text in enumerate(spellings)
    ]
    found = loaded(write(tmp_path, bonds=bonds), "bonds")
    assert found["day_count"].tolist() == list(spellings.values())
    terms = found[["frequency", "coupon_type", "currency"]].drop_duplicates()
    assert terms.to_numpy().tolist() == [[2, "fixed", "EUR"]]
