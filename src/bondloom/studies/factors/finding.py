"""What a factor study found, and why to doubt it."""

from collections.abc import Iterator

from bondloom.studies.factors.page_tables import BLENDS, name_of
from bondloom.studies.pages.blocks import Finding
from bondloom.studies.pages.formats import chance, listed, percent, rough_percent
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import where
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

_LEVEL = 0.05
_FEW_WEEKS, _FEW_BONDS, _NOTABLE_SHARE = 260, 20, 0.05
_NOTABLE_REPEATS = 0.005
_RECOVERED = """
    SELECT count(DISTINCT bond_id) AS bonds FROM bond_weekly
    WHERE study_id = $study AND default_valuation = 'recovery'"""


def finding(study: Study, summary: list[Row], returns: list[Row]) -> Finding:
    """From the long-short factors. Their alphas' p-values are multiplied by their number."""
    rows = [row for row in where(summary, side="long_short") if row["factor"] not in BLENDS]
    tested = [row for row in rows if row["alpha_nw_p_value"] is not None]
    gross, net = where(tested, costs="gross"), where(tested, costs="net")
    if not gross:
        longest = max(rows, key=lambda row: row["weeks"])
        return Finding(
            "There is no finding, as no long-short factor has an alpha that can be tested.",
            [f"{_named(longest)} has the most returns, but {longest['reason']}."],
        )
    best = max(_winners(net) or _winners(gross) or net or gross, key=_strength)
    if best["mixes_currencies"]:
        return Finding(
            "There is no finding, as mixed currencies leave no alpha to go by.",
            [f"Every result is in doubt. For {best['factor']}, {best['reason']}."],
        )
    weeks = where(
        returns, factor=best["factor"], holding_weeks=best["holding_weeks"], side="long_short"
    )
    doubts = [*_about_the_data(study, best, weeks), *_about_the_method(best, gross, net)]
    return Finding(_sentence(best, gross, net), doubts)


def _strength(row: Row) -> float:
    return float(row["alpha"] / row["alpha_nw_std_error"])


def _winners(rows: list[Row]) -> list[Row]:
    return [
        row
        for row in rows
        if min(row["alpha"], row["mean_return"]) > 0
        and row["alpha_nw_p_value"] * len(rows) < _LEVEL
    ]


def _rests_on_one_week(row: Row) -> bool:
    total = row["mean_return"] * row["weeks"] / 52
    return bool(row["max_return"] > total / 2 > 0)


def _is_firm(row: Row) -> bool:
    return row["status"] == "ok" and not _rests_on_one_week(row)


def _named(row: Row) -> str:
    return f"{name_of(row)}, held for {counted(row['holding_weeks'], 'week')},"


def _sentence(best: Row, gross: list[Row], net: list[Row]) -> str:
    when = "after costs" if best["costs"] == "net" else "before costs"
    alpha = f"an alpha of {percent(best['alpha'])} a year {when}"
    alpha += f" ({chance(best['alpha_nw_p_value'])})"
    if best not in _winners(net) + _winners(gross):
        return (
            f"No factor paid by more than luck explains: the nearest, {_named(best)} had {alpha}."
        )
    paid = "paid off" if _is_firm(best) else "seems on partial evidence to have paid off"
    if best["costs"] == "gross":
        rest = "no factor clearly paid after them" if net else "the costs are not known"
        return f"{_named(best)} {paid}, with {alpha}, but {rest}."
    others = sorted({row["factor"] for row in _winners(net) if _is_firm(row)} - {best["factor"]})
    return f"{_named(best)} {paid}, with {alpha}{f', and so did {listed(others)}' * bool(others)}."


def _about_the_data(study: Study, best: Row, weeks: list[Row]) -> Iterator[str]:
    name = best["factor"]
    if best["status"] != "ok":
        yield f"The result for {name} is partial: {best['reason']}."
    if _rests_on_one_week(best):
        yield f"One week's {percent(best['max_return'])} is over half of all that {name} gained."
    if (best["carried_share"] or 0) >= _NOTABLE_SHARE:
        yield (
            f"On average {rough_percent(best['carried_share'])} of the weight in {name}'s returns "
            "rests on a carried price, which moves gains and losses into later weeks and blurs "
            "its volatility and beta."
        )
    if recovered := study.rows(_RECOVERED)[0]["bonds"]:
        yield (
            f"The recovery of {study.settings['recovery_pct']:g}% is an assumption, and stands in "
            f"for the price of {counted(recovered, 'defaulted bond')}, though not in the index."
        )
    if best["repeated_share"] >= _NOTABLE_REPEATS and "repeats_are" not in (best["reason"] or ""):
        yield (
            f"On average {best['repeated_share']:.1%} of {name}'s weight is on prices that repeat "
            "the bond's last. If the vendor carried them, trading at them invents alpha: see "
            "whether the result survives repeats_are_carried."
        )
    sizes = [row["long_count"] + row["short_count"] for row in weeks if row["long_count"]]
    if sizes and (usual := sorted(sizes)[len(sizes) // 2]) < _FEW_BONDS:
        yield f"{name} usually holds only {counted(usual, 'bond')}, so one can decide its result."
    if best["weeks"] < _FEW_WEEKS:
        yield (
            f"It rests on {best['weeks']} weeks, less than a credit cycle, and the alpha's "
            f"standard error is {percent(best['alpha_nw_std_error'])} a year."
        )


def _about_the_method(best: Row, gross: list[Row], net: list[Row]) -> Iterator[str]:
    if not net:
        yield "Too few weeks have a bid and an ask for every trade, so no cost is counted."
    if (tried := len(net if best["costs"] == "net" else gross)) > 1:
        yield (
            f"It is the best of {tried} long-short portfolios, so the finding asks for a p-value "
            f"under {_LEVEL / tried:.2g}. The tables' stars make no such allowance."
        )
    if best["alpha"] > 0:
        yield (
            "A signal and its trade use the same price, so a misprint that reverses looks like a "
            "gain. Borrowing a bond to sell it is taken to be possible, and free."
        )
