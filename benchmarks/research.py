"""Times the three research studies on 1,000 bonds over 6 years: python -m benchmarks.research"""

import re
import shutil
from collections import Counter
from datetime import date
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.measure import measure
from bondloom.demo.benchmarks import benchmark_series
from bondloom.demo.market import Market, make_market
from bondloom.resources import project_root

RULEBOOK = 'base_currency = "NOK"\nbase_date = 2016-01-29\n'
STUDIES = {
    "factors": 'universe = "all"\nrisk_free_rate = "NOK_3M"\n',
    "green": "",
    "wealth": 'green = "synthetic_green"\nfossil = "synthetic_fossil"\nthird = "all"\n',
}


def seconds_in_models(log: Path) -> str:
    """From the log's times, by the folder that each model is in."""
    folders = {
        path.stem: kind
        for kind in STUDIES
        for path in project_root().glob(f"*models/**/{kind}/**/*.*")
    }
    lines = re.findall(
        r"(?m)^(\S+ \S+) \d+ INFO (?:Building models: \w+\.(\w+)|Publishing)", log.read_text()
    )
    spent: Counter[str] = Counter()
    for (start, name), (end, _) in pairwise(lines):
        spent[folders.get(name, "")] += round(
            1000 * (pd.Timestamp(end) - pd.Timestamp(start)).total_seconds()
        )
    return ", ".join(f"{kind} {spent[kind] / 1000:.1f} s" for kind in STUDIES)


def main(folder: Path) -> None:
    market = Market(first_day=date(2016, 1, 4), last_day=date(2021, 12, 31), company_bonds=1000)
    for name in ("inputs", "indices", "studies"):
        (folder / name).mkdir()
    tables = make_market(market) | {"benchmarks": benchmark_series(market)}
    for name, table in tables.items():
        table.to_parquet(folder / "inputs" / f"{name}.parquet", index=False)
    (folder / "indices" / "all.toml").write_text(RULEBOOK)
    for kind, text in STUDIES.items():
        (folder / "studies" / f"{kind}.toml").write_text(f'kind = "{kind}"\n{text}')
    print(f"First build, with {len(tables['prices']):,} prices: {measure('build', folder)}")
    shutil.rmtree(folder / ".bondloom" / "logs")
    with (folder / "studies" / "green.toml").open("a") as file:
        file.write("max_matches = 9")
    print(f"After a change of setting, which runs all three again: {measure('build', folder)}")
    print(f"Of which in their models: {seconds_in_models(folder / '.bondloom/logs/build.log')}")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
