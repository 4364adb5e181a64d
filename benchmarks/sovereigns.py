"""Times the sovereign studies on a workspace's inputs: python -m benchmarks.sovereigns DIR"""

import shutil
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import measure

YEARS = 'base_currency = "USD"\nstart_year = 2015\nend_year = 2021\n'
GRID = [
    f'kind = "net_zero"\n{YEARS}annual_cut_pct = [5, 7.5, 10]\n'
    f'metric = "{metric}"\nobjective = "{objective}"\n{bounds}'
    for metric, objective, bounds in product(
        ("consumption_per_capita", "production_per_gdp"),
        ("tracking_error", "active_share"),
        ("", "weight_bounds = [0.5, 1.5]"),
    )
]


def main(workspace: Path) -> None:
    for name, studies in (
        ("Net-zero grid", GRID),
        ("Carbon", [f'kind = "carbon_returns"\n{YEARS}']),
    ):
        with TemporaryDirectory() as folder:
            shutil.copytree(workspace / "inputs", Path(folder, "inputs"))
            Path(folder, "studies").mkdir()
            for number, text in enumerate(studies):
                Path(folder, "studies", f"study_{number}.toml").write_text(text)
            print(f"{name}, first build: {measure('build', folder)}")
            with Path(folder, "studies", "study_0.toml").open("a") as file:
                file.write("\nreturn_months = 59")
            print(f"{name}, after a change of setting: {measure('build', folder)}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
