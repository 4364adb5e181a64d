"""The sentence that opens a net-zero study's page, and the doubts below it."""

from collections.abc import Iterator

from bondloom.studies.net_zero.page_trades import trade_sentence
from bondloom.studies.net_zero.page_weights import cut_name
from bondloom.studies.pages.blocks import Finding
from bondloom.studies.pages.formats import day, percent, rough_percent
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import grouped, where
from bondloom.studies.sovereigns.doubts import concentration, out_of_date, timing
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

# A realised tracking error is worth a doubt from this multiple of the expected one.
_SURPRISE = 1.25


def leading_scenario(path: list[Row]) -> list[Row]:
    """The solved rebalances of the middle cut, among the cuts that have any."""
    solved = [row for row in path if row["intensity"] is not None]
    cuts = list(grouped(solved, "annual_cut_pct").values())
    return cuts[(len(cuts) - 1) // 2] if cuts else []


def finding(study: Study, path: list[Row], summary: list[Row], weights: list[Row]) -> Finding:
    solved = leading_scenario(path)
    if not solved:
        cause = next((f": {row['reason']}" for row in path if row["reason"]), "")
        return Finding(f"No rebalance has a portfolio{cause}.", [])
    latest = solved[-1]
    cut, when = latest["annual_cut_pct"], latest["rebalance_date"]
    holdings = where(weights, annual_cut_pct=cut, rebalance_date=when)
    (totals,) = where(summary, annual_cut_pct=cut, portfolio="net_zero")
    doubts = [
        *out_of_date(study, when),
        *concentration(holdings, "It"),
        *_record(solved, totals),
        *timing(study, when),
    ]
    if totals["turnover"]:
        traded = rough_percent(totals["turnover"])
        doubts.append(f"Returns are before costs, and a rebalance trades {traded} on average.")
    return Finding(_sentence(latest, holdings) + trade_sentence(study, cut), doubts)


def _sentence(latest: Row, holdings: list[Row]) -> str:
    budget = f"the budget of a {cut_name(latest['annual_cut_pct'])} a year"
    start, is_met = f"On {day(latest['rebalance_date'])}", latest["status"] == "met"
    if latest["active_share"] < 1e-6:
        if is_met:
            return f"{start} the benchmark itself is within {budget}."
        return f"{start} {budget} is out of reach, and no allowed trade lowers the intensity."
    sold, *_, bought = sorted(holdings, key=lambda row: row["weight"] - row["benchmark_weight"])
    less = rough_percent(1 - latest["intensity"] / latest["benchmark_intensity"])
    result = f"{budget} is met by" if is_met else f"{budget} is out of reach: the nearest is"
    return (
        f"{start} {result} a portfolio with {less} less carbon intensity than the benchmark and an "
        f"expected tracking error of {percent(latest['tracking_error'])} a year, which adds most "
        f"to {bought['country']} and takes most from {sold['country']}."
    )


def _record(solved: list[Row], totals: Row) -> Iterator[str]:
    """Where the earlier portfolios did worse than they promised."""
    known = [row for row in solved if row["realised_intensity"] is not None]
    if over := [r for r in known if r["realised_intensity"] > r["target_intensity"] * (1 + 1e-6)]:
        most = max(row["realised_intensity"] / row["target_intensity"] - 1 for row in over)
        yield (
            f"A year on, {len(over)} of {counted(len(known), 'portfolio')} had an intensity above "
            f"the target, by up to {rough_percent(most)}."
        )
    if not known:
        yield "No year in which a portfolio was held has its emissions yet, so no cut is confirmed."
    held = [row for row in solved if row["rebalance_date"] < solved[-1]["rebalance_date"]]
    if totals["months"] >= 12 * len(solved):
        held = solved
    if held and (realised := totals["hedged_tracking_error"]):
        expected = (sum(row["tracking_error"] ** 2 for row in held) / len(held)) ** 0.5
        if realised > _SURPRISE * expected + 1e-6:
            yield (
                f"The tracking error has been {percent(realised)} a year over "
                f"{counted(totals['months'], 'month')}, where {percent(expected)} was expected."
            )
