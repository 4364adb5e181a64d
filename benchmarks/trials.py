"""The things that `benchmarks.speed` times. Each deletes its workspaces when it is done."""

import shutil
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from statistics import median

from benchmarks import scores
from benchmarks.compare import differences
from benchmarks.installations import Installation
from benchmarks.kernel import prices_a_second
from benchmarks.measure import stages, stored_mb
from benchmarks.peer_samples import PeerSamples
from benchmarks.scores import DISK, PEAK, SECONDS, SPEED, Scores
from benchmarks.universe import EVE, FIRST_DAY, NIGHTS, Tables, deliver_day, write_workspace

YEAR_START = date(2023, 1, 31)
CAP_BYTES = scores.MOST_MB[scores.LARGE, PEAK] * 10**6
STAGES_SHOWN = 8


@dataclass(frozen=True)
class Site:
    """A workspace, and the installation that builds it."""

    by: Installation
    root: Path
    copies: int = 1
    cap_bytes: int | None = None


class Trials:
    def __init__(self, release: Installation, checkout: Installation) -> None:
        self.scores, self._release, self._checkout = Scores(), release, checkout
        self._turns = [release, checkout]

    def swap_turns(self) -> None:
        self._turns.reverse()

    def demo(self) -> None:
        """It leaves the checkout's caches warm. The release has none: one run is both."""
        labels = [scores.COLD_DEMO, scores.WARM_DEMO]
        self._checkout.empty_caches()
        for by in self._turns:
            for served in [labels] if by is self._release else [[label] for label in labels]:
                cost = by.measure("demo", by.folder / "demo")
                shutil.rmtree(by.folder / "demo")
                print(f"{served[0]}, {by.name}: {cost}")
                for label in served:
                    self.scores.add(label, SECONDS, by.name, cost.seconds)

    def usual_size(self, tables: Tables) -> None:
        sites = {by: _written(Site(by, by.folder / "usual"), tables) for by in self._turns}
        ours, peer = sites[self._checkout], PeerSamples(tables)
        for site in sites.values():
            if site is ours:
                peer.take(0)
            self._first_build(scores.FIRST, site)
            if site is ours:
                peer.take(1)
                self._against_peer(site.root, peer)
        year = _written(Site(ours.by, ours.by.folder / "year"), tables, YEAR_START)
        year.by.measure("build", year.root)
        nights = [*((scores.NIGHT, site) for site in sites.values()), (scores.YEAR_NIGHT, year)]
        self._nights(nights, tables)
        self._small_jobs(ours.root, tables["bonds"]["bond_id"].iloc[0])
        for _, site in nights:
            shutil.rmtree(site.root)

    def with_curves(self, tables: Tables, compare: bool) -> None:
        sites = {by: _written(Site(by, by.folder / "curves"), tables) for by in self._turns}
        for site in sites.values():
            self._first_build(scores.CURVES, site)
        if compare:
            print(*differences(sites[self._release].root, sites[self._checkout].root), sep="\n")
        for site in sites.values():
            shutil.rmtree(site.root)

    def ten_times(self, tables: Tables) -> None:
        site = _written(
            Site(self._checkout, self._checkout.folder / "large", 10, CAP_BYTES), tables
        )
        self._between_usual_builds(scores.LARGE, site, scores.AROUND, tables)
        self._nights([(f"{scores.LARGE}, one more day", site)], tables)
        shutil.rmtree(site.root)

    def with_kinds(self, special: Tables, tables: Tables) -> None:
        site = _written(Site(self._checkout, self._checkout.folder / "kinds"), special)
        self._between_usual_builds(scores.KINDS, site, scores.BESIDE, tables)
        self._nights([(f"{scores.KINDS}, one more day", site)], special)
        shutil.rmtree(site.root)

    def _between_usual_builds(self, label: str, site: Site, usual: str, tables: Tables) -> None:
        """A machine's speed can wander, so the usual universe is built just before and after."""
        for is_before in (True, False):
            small = _written(Site(site.by, site.by.folder / "usual"), tables)
            self._first_build(usual, small)
            shutil.rmtree(small.root)
            if is_before:
                self._first_build(label, site)

    def _first_build(self, label: str, site: Site) -> None:
        cost = site.by.measure("build", site.root, cap_bytes=site.cap_bytes)
        size = stored_mb(site.root)
        print(f"{label}, {site.by.name}: {cost}, {size:,.0f} MB on disk")
        for unit, figure in ((SECONDS, cost.seconds), (PEAK, cost.peak_mb), (DISK, size)):
            self.scores.add(label, unit, site.by.name, figure)
        if site.by is self._checkout:
            spent = sorted(stages(site.root).items(), key=lambda item: -item[1])
            rest = sum(seconds for _, seconds in spent[STAGES_SHOWN:])
            for name, seconds in (*spent[:STAGES_SHOWN], ("the other stages", rest)):
                print(f"  {seconds:6.1f} s  {name}")

    def _against_peer(self, root: Path, peer: PeerSamples) -> None:
        print(peer.check(root))
        self.scores.add(scores.FIRST, SECONDS, "peer", peer.seconds_for_all())
        for timed, kind, speed in prices_a_second(root):
            self.scores.add(f"{timed}, {kind}", SPEED, "checkout", speed)
            self.scores.add(f"{timed}, {kind}", SPEED, "peer", peer.speeds()[kind])

    def _nights(self, sites: list[tuple[str, Site]], tables: Tables) -> None:
        """The sites take turns on each night. A site's figure is its median night."""
        taken: dict[Site, list[float]] = {site: [] for _, site in sites}
        for day in NIGHTS:
            for label, site in sites:
                deliver_day(site.root, tables, day, site.copies)
                cost = site.by.measure("build", site.root, cap_bytes=site.cap_bytes)
                print(f"{label}, {site.by.name}, {day}: {cost}")
                taken[site].append(cost.seconds)
        for label, site in sites:
            self.scores.add(label, SECONDS, site.by.name, median(taken[site]))

    def _small_jobs(self, root: Path, bond_id: str) -> None:
        def time(label: str, *arguments: str | Path, repeats: int = 1) -> None:
            seconds = median(self._checkout.measure(*arguments).seconds for _ in range(repeats))
            print(f"{label}, {self._checkout.name}: {seconds:.2f} s")
            self.scores.add(label, SECONDS, self._checkout.name, seconds)

        rulebook = root / "indices" / "capped.toml"
        rulebook.write_text(rulebook.read_text().replace("= 84", "= 120"))
        time("A rule change", "build", root)
        (root / "bondloom.toml").write_text("[warnings]\nprice_jump_pct = 5\n")
        time("A threshold change", "build", root)
        time("bondloom --help", "--help", repeats=5)
        query = f"SELECT * FROM bond_analytics WHERE bond_id = '{bond_id}' ORDER BY price_date"
        time("bondloom sql", "sql", root, query, repeats=5)


def _written(site: Site, tables: Tables, first_day: date = FIRST_DAY) -> Site:
    write_workspace(site.root, tables, first_day, EVE, site.copies)
    return site
