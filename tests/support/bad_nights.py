"""Kills builds, imports, exports and migrations at random moments, fills the disk, damages files.

PYTHONPATH=tests python -m support.bad_nights [KILLS [SEED]]

After each mishap, readers see a whole warehouse, the next build needs no help, its tables equal a
first build's, and the history has every level that a reader ever saw. The market is synthetic.
"""

import random
import shutil
import sys
from collections import Counter
from pathlib import Path
from tempfile import mkdtemp

import duckdb
import pandas as pd

from support.mishaps import damage, run
from support.workspaces import (
    as_format_1,
    assert_same_tables,
    bond,
    flat_prices,
    levels_of_build,
    query,
    values,
    write,
)

RULEBOOK = 'base_currency = "USD"\nbase_date = 2024-01-31\nbreakdowns = ["issuer"]\n'
SETTINGS = '[exports.files]\nto = "parquet"\ntables = ["builds", "index_levels*"]'
JOBS = ("build",) * 5 + ("import", "export", "migration")
DAMAGED_FILES = (
    *("warehouse.duckdb", "bondloom-history.duckdb") * 2,
    *(f".bondloom/{name}" for name in ("work.duckdb", "store.duckdb")),
    *(f".bondloom/{name}.json" for name in ("manifest", "plan", "exports")),
)


class BadNights:
    def __init__(self, folder, seed):
        self.folder, self.root, self.rng = folder, folder / "workspace", random.Random(seed)
        self.counts, self.seen, self.usual = Counter(), {}, {}
        self.days = iter(pd.bdate_range("2024-02-27", periods=5000).strftime("%Y-%m-%d"))
        self.curve_days = []
        bonds = [bond(name, issuer=name, currency="USD") for name in "ABC"]
        write(self.root, {"i": RULEBOOK}, settings=SETTINGS, bonds=bonds)
        (self.root / "inputs" / "prices").mkdir()
        self.prices = pd.DataFrame(flat_prices("ABC", last="2024-02-26"))
        self.prices.to_csv(self.root / "inputs" / "prices" / "past.csv", index=False)
        self.do("import")
        self.do("build")
        self.look()

    def kill(self, job):
        """Half the kills come at any moment, and half just before a file is moved into place."""
        if job not in self.usual:
            self.do(job)
            self.look()
            self.do("build", is_new=False)
            self.look()
        usual = self.usual[job]
        if self.rng.random() < 0.5 and usual.moves:
            done = self.do(job, kill_at_move=self.rng.randint(1, usual.moves))
        else:
            done = self.do(job, kill_after=self.rng.uniform(0, usual.seconds))
        self.counts[f"killed: {job}" if done.was_killed else "ended before the kill"] += 1
        assert done.was_killed or done.status == 0, done.output
        self.look()
        # Two mishaps in one night: the history may be a step behind the warehouse that is lost.
        if job == "build" and self.rng.random() < 0.2:
            self.spoil("warehouse.duckdb")
        self.check(job)

    def fill_disk(self, job):
        largest = max(path.stat().st_size for path in self.root.rglob("*") if path.is_file())
        done = self.do(job, largest_file=int(largest ** self.rng.uniform(0.45, 1)))
        assert done.status in (0, 1) and "Traceback" not in done.output, done.output
        self.counts[f"out of disk: {job}" if done.status else "had enough disk"] += 1
        self.look()
        self.check(job)

    def damage_a_file(self):
        self.spoil(self.rng.choice(DAMAGED_FILES))
        self.deliver()
        self.check("build")

    def spoil(self, name):
        how = self.rng.choice(["deleted", "cut short", "overwritten", "overwritten"])
        damage(self.root / name, how, self.rng)
        self.counts[f"damaged: {name}"] += 1

    def deliver(self):
        """A new day, and often a correction of an old one."""
        day, folder = next(self.days), self.root / "inputs" / "prices"
        rows = flat_prices("ABC", day, day, round(self.rng.uniform(98, 102), 3))
        pd.DataFrame(rows).to_csv(folder / f"{day}.csv", index=False)
        if self.rng.random() < 0.5:
            self.prices.loc[self.rng.randrange(len(self.prices)), "price"] += 0.25
            self.prices.to_csv(folder / "past.csv", index=False)

    def do(self, job, is_new=True, **mishap):
        arguments = ["export" if job == "export" else "build", self.root]
        if job == "import":
            arguments = ["import", "us-treasury", self.publishers_file(is_new), "--into", self.root]
        elif job == "export":
            self.deliver()
            assert run("build", self.root, "--no-export").status == 0
            self.look()
        elif is_new:
            self.deliver()
        if job == "migration":
            as_format_1(self.root)
        done = run(*arguments, **mishap)
        if not mishap:
            assert done.status == 0, done.output
            self.usual = self.usual | {job: done} if is_new else self.usual
        return done

    def publishers_file(self, is_new):
        """It has two new days, in two years, and so changes two files."""
        if is_new:
            day = pd.Timestamp("2023-01-01") + pd.Timedelta(days=len(self.curve_days) // 2)
            self.curve_days += [day, day + pd.DateOffset(years=1)]
        lines = [f"{day:%m/%d/%Y},4.{day.day},4.5" for day in self.curve_days[-2:]]
        path = self.folder / "treasury.csv"
        path.write_text("\n".join(["Date,1 Yr,10 Yr", *lines, ""]))
        return path

    def look(self):
        """As a reader would, at every table of the warehouse and at the exported files."""
        with duckdb.connect(self.root / "warehouse.duckdb", read_only=True) as connection:
            for (name,) in connection.sql("SHOW TABLES").fetchall():
                connection.sql(f"FROM {name}").fetchall()
        (build_id,) = values(self.root, "SELECT max(build_id) FROM builds")
        levels = query(
            self.root,
            "SELECT COLUMNS('_id|_date|(local|hedged)_level') FROM index_levels ORDER BY 1, 2",
        )
        pd.testing.assert_frame_equal(self.seen.setdefault(build_id, levels), levels)
        builds, exported = (
            duckdb.read_parquet(str(self.root / "parquet" / f"{name}.parquet")).order("ALL").df()
            for name in ("builds", "index_levels")
        )
        expected = self.seen[builds["build_id"].max()]
        pd.testing.assert_frame_equal(exported[list(expected)], expected)

    def check(self, job):
        if job == "import":
            assert self.imported() >= set(self.curve_days[:-2])
            self.do("import", is_new=False)
        assert self.imported() == set(self.curve_days)
        self.do("build", is_new=False)
        self.look()
        fresh = self.folder / "fresh"
        shutil.rmtree(fresh, ignore_errors=True)
        for name in ("inputs", "indices"):
            shutil.copytree(self.root / name, fresh / name)
        assert run("build", fresh, "--full").status == 0
        assert_same_tables(self.root, fresh)
        assert values(self.root, "SELECT build_id FROM builds ORDER BY 1") == sorted(self.seen)
        with duckdb.connect(self.root / "warehouse.duckdb", read_only=True):
            for build_id, levels in self.seen.items():
                kept = levels_of_build(self.root, build_id)
                pd.testing.assert_frame_equal(kept, levels, rtol=1e-11, atol=0)

    def imported(self):
        files = (self.root / "inputs" / "curves").glob("[!.]*")
        return {pd.Timestamp(day) for file in files for day in pd.read_csv(file)["curve_date"]}


def main(kills=200, seed=1):
    folder = Path(mkdtemp(prefix="bad-nights-"))
    print(f"Working in {folder}, which is kept if a check fails.")
    nights = BadNights(folder, seed)
    try:
        while sum(n for what, n in nights.counts.items() if what.startswith("killed")) < kills:
            luck, job = nights.rng.random(), nights.rng.choice(JOBS)
            if luck < 0.1:
                nights.fill_disk(job)
            elif luck < 0.22:
                nights.damage_a_file()
            else:
                nights.kill(job)
    finally:
        print(*(f"{n:5} {what}" for what, n in sorted(nights.counts.items())), sep="\n")
    print(f"Every check passed, over {len(nights.seen)} published builds.")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
