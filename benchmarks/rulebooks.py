"""Times a first build with one rulebook and with twenty: python -m benchmarks.rulebooks"""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import first_build
from bondloom.demo.market import Market, make_market

RULEBOOK = """base_currency = "{}"
base_date = 2019-01-31

[eligibility]
min_months_to_maturity = {}
"""


def main() -> None:
    with TemporaryDirectory() as folder:
        root = Path(folder)
        for name in ("inputs", "indices"):
            (root / name).mkdir()
        tables = make_market(Market(company_bonds=1000))
        for name, table in tables.items():
            table.to_parquet(root / "inputs" / f"{name}.parquet")
        print(f"Synthetic: {len(tables['bonds']):,} bonds, {len(tables['prices']):,} prices")
        choices = product(("NOK", "SEK", "EUR", "USD"), (1, 6, 12, 18, 24))
        for count, choice in enumerate(choices, start=1):
            (root / "indices" / f"index_{count}.toml").write_text(RULEBOOK.format(*choice))
            if count in (1, 20):
                print(f"Rulebooks: {count}. {first_build(root)}")


if __name__ == "__main__":
    main()
