"""Helpers for the importers' tests, and small synthetic files in each publisher's layout."""

import pandas as pd
import pytest

from bondloom.importers.run import import_lines, run_import
from bondloom.workspace.errors import InputError

CLOSES = (
    "Gilt Name,Close of Business Date,ISIN,Type,Coupon,Maturity,"
    "Clean Price,Dirty Price,Yield,Mod Duration,Accrued Interest\n"
)


def bring(root, source, text, name="download", kind=None):
    path = root.parent / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return "\n".join(import_lines(run_import(source, [str(path)], root, lambda _: None, kind)))


def refusal(root, *arguments, **options):
    """What the import says, having written nothing."""
    with pytest.raises(InputError) as raised:
        bring(root, *arguments, **options)
    assert not root.exists()
    return str(raised.value)


def rows(root, table):
    paths = sorted((root / "inputs" / table).glob("*.csv"))
    return pd.concat(map(pd.read_csv, paths), ignore_index=True)


def snapshot(root):
    files = [path for path in (root / "inputs").rglob("*") if path.is_file()]
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def rpi(*months, series="CHAW"):
    head = f'"Title","Synthetic"\n"CDID","{series}"\n"Important notes",\n"2023","300.0"\n'
    return head + '"2023 Q4","301.0"\n' + "".join(f'"{m}","{value}"\n' for m, value in months)
