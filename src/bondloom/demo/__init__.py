"""A synthetic bond market, made offline from a seed, and a workspace that shows it off."""

import shutil
from pathlib import Path

from bondloom.demo.market import Market, make_market
from bondloom.demo.sovereigns import sovereign_tables
from bondloom.workspace import Workspace


def write_demo(folder: Path) -> None:
    workspace = Workspace.create(folder)
    shutil.copytree(
        Path(__file__).with_name("workspace"),
        workspace.root,
        dirs_exist_ok=True,
        copy_function=shutil.copyfile,
    )
    for name, table in (make_market(Market()) | sovereign_tables(Market().seed)).items():
        table.to_csv(workspace.inputs / f"{name}.csv", index=False)
