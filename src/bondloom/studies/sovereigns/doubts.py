"""What should make a reader doubt the latest portfolio of any study of countries."""

from collections.abc import Iterator
from datetime import date

from bondloom.studies.pages.formats import day, listed, percent, rough_percent
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import where
from bondloom.workspace.database import Row


def weights_title(latest: list[Row]) -> str:
    is_provisional = any(row["is_provisional"] for row in latest)
    return "Today's portfolio" if is_provisional else "The latest portfolio"


def out_of_date(study: Study, when: date) -> Iterator[str]:
    """That the weights of that day are older than the data, and why."""
    *_, last = study.table("country_rebalances")
    until = last["returns_until"]
    if until and until > when:
        cause = f"the rebalance of {min(until.year, last['year'])} has no portfolio"
        if when.year == last["year"]:
            cause = f"the study ends first; end_year = {until.year + 1} gives one for that day"
        yield f"This is not today's portfolio. The returns run to {day(until)}, but {cause}."


def concentration(holdings: list[Row], whose: str) -> Iterator[str]:
    if large := sorted(where(holdings, is_large_holding=True), key=lambda row: -row["weight"]):
        own, other = (sum(row[key] for row in large) for key in ("weight", "benchmark_weight"))
        yield (
            f"{whose} has {rough_percent(own)} in {listed(row['country'] for row in large)}, "
            f"against {percent(other)} of the benchmark. Nothing here knows whether so much can be "
            "bought; weight_bounds limits each country's weight."
        )


def timing(study: Study, when: date) -> Iterator[str]:
    """How old that day's emissions are, and whether its weights are final."""
    (row,) = where(study.table("country_rebalances"), year=when.year)
    if row["emissions_year"] < when.year:
        yield f"It rests on the emissions of {row['emissions_year']}, and knows of no change since."
    if not study.settings["data_lag_years"]:
        yield (
            "Each year end uses that year's emissions, which were not out then, so the past could "
            "not have been traded. data_lag_years uses older ones."
        )
    if row["is_provisional"]:
        yield (
            f"The weights are provisional: each new month replaces them until {when.year} ends. "
            "No return here comes from them."
        )
