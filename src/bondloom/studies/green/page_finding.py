"""What a green study found, and what should make a reader doubt it."""

from collections import Counter
from collections.abc import Iterator

from bondloom.studies.pages.blocks import Finding
from bondloom.studies.pages.formats import chance, day, fixed, listed, number
from bondloom.studies.pages.study import Study
from bondloom.studies.pages.warehouse import where
from bondloom.workspace.database import Row
from bondloom.workspace.words import counted

_BASIS_POINTS = fixed(1, suffix=" bp")
_LATEST = """
    SELECT count(*) AS bonds, count(greenium_bp) AS compared,
        count(*) FILTER (method = 'interpolated') AS interpolated,
        max(bracket_width_years) FILTER (method = 'interpolated') AS widest
    FROM greenium WHERE study_id = $study AND price_date = $day"""


def leading(regressions: list[Row], outcome: str) -> Row | None:
    """The sound model of all bonds, if it could be run."""
    rows = where(regressions, analysis="pooled", model="sound", outcome=outcome, status="ok")
    return rows[0] if rows else None


def best_p(row: Row) -> float | None:
    """The clustered p-value, where there is one."""
    p: float | None = row["p_value" if row["clustered_p_value"] is None else "clustered_p_value"]
    return p


def finding(study: Study, sample: list[Row], regressions: list[Row], daily: list[Row]) -> Finding:
    """`daily` has the days on which any bond has a greenium."""
    yields = leading(regressions, "yield")
    risks = leading(regressions, f"volatility_{study.settings['volatility_days']}d")
    same_day = where(daily, price_date=sample[0]["price_date"]) if sample else []
    median = same_day[0]["median"] if same_day else None
    doubts = [
        *_about_the_model(yields, regressions, median),
        *_about_the_greenium(study, daily),
        *_about_the_sample(sample, regressions),
    ]
    if yields:
        gaps = [yield_gap(yields, median)]
        if risks:
            gaps.append(_gap(risks, "volatility", f"{number(abs(risks['estimate']))} points"))
        said = f"Against like conventional bonds on {day(sample[0]['price_date'])}, green ones had "
        return Finding(f"{said}{listed(gaps)}.", doubts)
    if not daily:
        return Finding("This data cannot say whether green bonds cost more.", doubts)
    last = daily[-1]
    return Finding(
        f"On {day(last['price_date'])} the median greenium of {counted(last['bonds'], 'bond')} was "
        f"{_BASIS_POINTS(last['median'])}, which no sound model could test.",
        doubts,
    )


def yield_gap(row: Row, median: float | None) -> str:
    """A gap is not clear if that day's median greenium is far from it, and under half of it."""
    gap = 100 * row["estimate"]
    if median is not None and _is_far(row, median) and median * gap < gap**2 / 2:
        return (
            f"no clear gap in yield (the model's is {_BASIS_POINTS(gap)}, but the median greenium "
            f"is {_BASIS_POINTS(median)})"
        )
    return _gap(row, "yield", _BASIS_POINTS(abs(gap)))


def _error_bp(row: Row) -> float:
    return float(100 * (row["clustered_std_error"] or row["std_error"] or 0))


def _is_far(row: Row, median: float) -> bool:
    return bool(abs(median - 100 * row["estimate"]) > max(3 * _error_bp(row), 2))


def _gap(row: Row, figure: str, size: str) -> str:
    p, side = best_p(row), "lower" if row["estimate"] < 0 else "higher"
    if p is None:
        return f"a {figure} {size} {side} (untested)"
    if p < 0.05:
        return f"a {figure} {size} {side} ({chance(p)})"
    return f"no clear gap in {figure} ({size} {side}, {chance(p)})"


def _about_the_model(
    yields: Row | None, regressions: list[Row], median: float | None
) -> Iterator[str]:
    if not yields:
        for row in where(regressions, analysis="pooled", model="sound", outcome="yield"):
            yield f"The sound model of the yield was skipped: {row['reason']}."
        return
    if not yields["controls"].startswith("issuer"):
        yield (
            "Too few issuers have both kinds of bond, so it compares different issuers: any gap in "
            "credit that ratings and sectors miss is counted as the label's."
        )
    if yields["clustered_std_error"] is None:
        yield "It rests on too few issuers to allow for what their bonds have in common."
    if median is not None and _is_far(yields, median):
        yield (
            f"The median greenium against each issuer's own bonds is "
            f"{_BASIS_POINTS(median)}, far from the model's "
            f"{_BASIS_POINTS(100 * yields['estimate'])}."
        )
    if error := _error_bp(yields):
        yield (
            f"It is one day's prices of {yields['observations']:,} bonds: the gap in yield has a "
            f"standard error of {_BASIS_POINTS(error)}."
        )


def _about_the_greenium(study: Study, daily: list[Row]) -> Iterator[str]:
    if not daily:
        yield "No green bond has a daily greenium against its issuer's own bonds."
        return
    medians = [row["median"] for row in daily]
    if min(medians) < 0 < max(medians):
        yield (
            f"The median greenium has changed sign over time: it has run from "
            f"{_BASIS_POINTS(min(medians))} to {_BASIS_POINTS(max(medians))}."
        )
    (last,) = study.rows(_LATEST, day=daily[-1]["price_date"])
    if last["compared"] < last["bonds"]:
        yield f"Only {last['compared']:,} of {last['bonds']:,} green bonds have a greenium."
    if last["interpolated"]:
        yield (
            f"The greenium of {counted(last['interpolated'], 'bond')} assumes a straight yield "
            f"curve, over as much as {fixed(1)(last['widest'])} years."
        )


def _about_the_sample(sample: list[Row], regressions: list[Row]) -> Iterator[str]:
    unlike = Counter(row["unlike_reason"] for row in sample if row["unlike_reason"])
    for reason, count in unlike.most_common(1):
        yield (
            f"The sound models leave out {unlike.total():,} of {len(sample):,} bonds as not plain, "
            f"most often a bond that {reason} ({count:,})."
        )
    papers = where(regressions, term="green", is_sound=False)
    if misleading := where(papers, status="misleading"):
        run = len(papers) - len(where(papers, status="skipped"))
        yield (
            f"Of the paper's {run:,} regressions below, {len(misleading):,} mislead on this data, "
            "and are marked with a dagger."
        )
