"""The sentence that opens a carbon-returns study's page, and the doubts below it."""

from collections.abc import Iterator

from bondloom.studies.pages.blocks import Finding
from bondloom.studies.pages.formats import day, percent, rough_percent
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import where
from bondloom.studies.sovereigns.doubts import concentration, out_of_date, timing
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted


def finding(study: Study, summary: list[Row], latest: list[Row]) -> Finding:
    """It compares the two ends, CCC and FFF, so that no best of eight is picked with hindsight."""
    holdings = where(latest, configuration="CCC")
    pairs = {
        test: [where(summary, test=test, configuration=name)[0] for name in ("CCC", "FFF")]
        for test in ("historical", "forward")
        if holdings
    }
    known = {t: p for t, p in pairs.items() if all(r["carbon_shortfall"] is not None for r in p)}
    if not known:
        return Finding("No rebalance has a portfolio; the warnings say why.", [])
    test, (carbon, financial) = next(iter(known.items()))
    when, top = holdings[0]["rebalance_date"], max(holdings, key=lambda row: row["weight"])
    sentence = (
        f"On {day(when)} the portfolio built on carbon data (CCC) holds most in {top['country']}, "
        f"{rough_percent(top['weight'])}; in the {test} test, such portfolios had "
        f"{_against('carbon', carbon, financial)} and {_against('financial', carbon, financial)} "
        "than those built on financial data (FFF)."
    )
    doubts = [
        *out_of_date(study, when),
        *concentration(holdings, "CCC"),
        *_evidence(study, known),
        *timing(study, when),
    ]
    return Finding(sentence, doubts)


def _against(kind: str, own: Row, other: Row) -> str:
    one, two = own[f"{kind}_shortfall"], other[f"{kind}_shortfall"]
    if one is None or two is None:
        return f"no known {kind} shortfall"
    word = "no lower a" if percent(one) == percent(two) else "a lower" if one < two else "a higher"
    return f"{word} {kind} shortfall ({percent(one)} against {percent(two)})"


def _evidence(study: Study, pairs: dict[str, list[Row]]) -> Iterator[str]:
    if "historical" not in pairs:
        yield (
            "No year in which a portfolio was held has its emissions yet. The simulation is of the "
            "model that set the weights, so it favours them."
        )
        return
    if len({ccc["carbon_shortfall"] < fff["carbon_shortfall"] for ccc, fff in pairs.values()}) > 1:
        ccc, fff = (percent(row["carbon_shortfall"]) for row in pairs["forward"])
        yield f"The forward test disagrees: its carbon shortfall is {ccc} for CCC, {fff} for FFF."
    years = pairs["historical"][0]["carbon_years"]
    if years * (100 - study.settings["confidence_pct"]) <= 100:
        yield (
            f"With {counted(years, 'year')} of emissions to judge by, a carbon shortfall is just "
            "the worst year, and the gap between two may be chance."
        )
