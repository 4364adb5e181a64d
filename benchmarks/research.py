"""Times the three research studies on 1,000 bonds over 6 years: python -m benchmarks.research"""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import measure, stages
from bondloom.demo.benchmarks import benchmark_series
from bondloom.demo.market import Market, make_market
from bondloom.pipeline.catalogue import model_names

RULEBOOK = 'base_currency = "NOK"\nbase_date = 2016-01-29\n'
STUDIES = {
    "factors": 'universe = "all"\nrisk_free_rate = "NOK_3M"\n',
    "green": "",
    "wealth": 'green = "synthetic_green"\nfossil = "synthetic_fossil"\nthird = "all"\n',
}


def seconds_in_models(workspace: Path) -> str:
    """By the folder that each model is in."""
    spent = dict.fromkeys(STUDIES, 0.0)
    for name, seconds in stages(workspace).items():
        if name in model_names() and (kind := model_names()[name].parent.name) in spent:
            spent[kind] += seconds
    return ", ".join(f"{kind} {seconds:.1f} s" for kind, seconds in spent.items())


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
    with (folder / "studies" / "green.toml").open("a") as file:
        file.write("max_matches = 9")
    print(f"After a change of setting, which runs all three again: {measure('build', folder)}")
    print(f"Of which in their models: {seconds_in_models(folder)}")


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
