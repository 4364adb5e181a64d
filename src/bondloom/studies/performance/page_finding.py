"""What a performance study found against its first benchmark, and why a reader might doubt it."""

from collections.abc import Iterator

from bondloom.studies.pages.blocks import Finding
from bondloom.studies.pages.formats import chance, number, percent, rough_percent, span
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import where
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

_FEW_BONDS = 10
_NOTABLE_CARRIED_SHARE = 0.05
_POOR_FIT = 0.5

_HOLDINGS = """
    SELECT sum(stale_price_count) / sum(bond_count) AS carried, min(bond_count) AS fewest
    FROM index_statistics WHERE index_id = $index AND bond_count > 0"""


def sound(row: Row, name: str) -> float | None:
    """The alpha or beta figure to go by: the summed one, if days depend on each other."""
    value: float | None = row[f"summed_{name}" if row["is_autocorrelated"] else name]
    return value


def finding(study: Study, summary: list[Row], row: Row | None) -> Finding:
    """`row` is the whole period's, against the benchmark that the page leads with."""
    index = study.settings["index"]
    if not row or row["cumulative_return"] is None:
        return Finding(f"There is no result: {index} and its benchmarks share no returns.", [])
    returned = (
        f"From {span(row['start_date'], row['end_date'])}, {index} returned "
        f"{percent(row['cumulative_return'])} against "
        f"{percent(row['benchmark_cumulative_return'])} for {row['benchmark']}"
    )
    if row["mixes_currencies"]:
        doubt = (
            "The currencies' rates differ, and that shows as alpha where there is none. Use hedged "
            "levels with one base_currency, and a risk_free_rate in it."
        )
        return Finding(f"{returned}, but mixed currencies leave no alpha to go by.", [doubt])
    if days := row["unmoved_days"]:
        doubt = (
            "A feed may have stopped. Take its repeated levels out, or use a window before them."
        )
        flaw = f"one level does not move on {days} days"
        return Finding(f"{returned}, but {flaw}, so there is no alpha to go by.", [doubt])
    if sound(row, "alpha_p_value") is None:
        return Finding(f"{returned}, but the data supports no alpha.", [*_of_data(study, row)])
    verdict = f"{returned}, with {_alpha_in_words(study, row)}"
    for matched in where(summary, benchmark=f"{row['benchmark']}/matched", period="all"):
        if sound(matched, "alpha_p_value") is not None:
            mix = f"against a benchmark with its own mix of {study.settings['match_by']}"
            verdict += f"; {mix}, it has {_alpha_in_words(study, matched)}"
    return Finding(f"{verdict}.", [*_of_alpha(study, summary, row), *_of_data(study, row)])


def _is_clear(study: Study, p: float | None) -> bool:
    return p is not None and bool(p < 1 - study.settings["confidence_pct"] / 100)


def _alpha_in_words(study: Study, row: Row) -> str:
    alpha, p = percent(sound(row, "alpha")), sound(row, "alpha_p_value")
    beta = f"a beta of {number(sound(row, 'beta'))}"
    if _is_clear(study, p):
        return f"{beta} and an alpha of {alpha} a year ({chance(p)})"
    return f"{beta} and no clear alpha ({alpha} a year, {chance(p)})"


def _of_alpha(study: Study, summary: list[Row], row: Row) -> Iterator[str]:
    is_clear, summed_p = _is_clear(study, sound(row, "alpha_p_value")), row["summed_alpha_p_value"]
    if row["is_autocorrelated"]:
        yield (
            "Returns depend on earlier days, as when prices are stale or trend. Daily figures give "
            f"a Sharpe ratio of {number(row['sharpe_ratio'])}, a beta of {number(row['beta'])} and "
            f"an alpha of {percent(row['alpha'])}; allowing for it, they are "
            f"{number(row['adjusted_sharpe_ratio'])}, {number(row['summed_beta'])} and "
            f"{percent(row['summed_alpha'])}. The finding uses these."
        )
    elif is_clear and summed_p is not None and not _is_clear(study, summed_p):
        yield (
            f"With the benchmark's nearby days, the alpha is {percent(row['summed_alpha'])} and "
            f"no longer clear ({chance(summed_p)})."
        )
    yield (
        f"On {counted(row['observations'], 'day')} of returns, the alpha could be from "
        f"{percent(sound(row, 'alpha_low'))} to {percent(sound(row, 'alpha_high'))} a year, at "
        f"{study.confidence()} confidence, and it is before trading costs."
    )
    own = where(summary, benchmark=row["benchmark"])
    years = [year for year in own if year["period"].isdigit() and sound(year, "alpha")]
    against = [y for y in years if (sound(y, "alpha") or 0) * (sound(row, "alpha") or 0) < 0]
    if against and is_clear:
        yield f"The alpha has the other sign in {len(against)} of {counted(len(years), 'year')}."
    if row["r_squared"] < _POOR_FIT and not row["is_autocorrelated"]:
        yield (
            f"The benchmark explains only {rough_percent(row['r_squared'])} of the index's "
            "variance, so the alpha may be the reward for another risk."
        )


def _of_data(study: Study, row: Row) -> Iterator[str]:
    for index in dict.fromkeys((study.settings["index"], row["benchmark"])):
        held = study.warehouse.row(_HOLDINGS, index=index)
        if held["fewest"] is None:
            continue
        if held["carried"] > _NOTABLE_CARRIED_SHARE:
            share = rough_percent(held["carried"])
            yield f"In {index}, {share} of the prices are carried from an earlier day."
        if held["fewest"] < _FEW_BONDS:
            yield f"At times {index} holds only {counted(held['fewest'], 'bond')}."
    if not study.warehouse.rows("FROM indices WHERE index_id = $name", name=row["benchmark"]):
        yield f"{row['benchmark']} states no currency, and is taken to be in the index's."
