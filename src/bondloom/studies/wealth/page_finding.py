"""What a wealth study found on its path with no shocks, and why a reader might doubt it."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

from bondloom.studies.pages.blocks import Finding
from bondloom.studies.pages.formats import listed, number, percent, rough_percent
from bondloom.studies.pages.study import Study
from bondloom.workspace.database import Row
from bondloom.workspace.words import share_in_words

_FORESIGHT = (
    "The investor knows the coming returns and fears no risk, so a small edge fills the portfolio. "
    "The waves and means are taken to go on for ever."
)


def is_fitted(row: Row) -> bool:
    return bool(row["means"] == "fitted")


def bound_months(steps: list[Row]) -> dict[str, str]:
    """Each bound that ever binds, such as `green_bounds upper`, and its share of the months."""
    listings = (step["binding_bounds"] for step in steps if step["binding_bounds"])
    counts = Counter(bound for listing in listings for bound in listing.split(", "))
    return {bound: share_in_words(count, len(steps)) for bound, count in sorted(counts.items())}


def finding(study: Study, cases: list[list[Row]]) -> Finding:
    """`cases` are the steps of each path with no shocks: the fitted one first, then by alpha."""
    if not cases:
        return Finding("There is no result: no path could be worked out.", [])
    steps = cases[0] if is_fitted(cases[0][0]) else cases[len(cases) // 2]
    first, last = steps[0], steps[-1]
    means = (
        f"At the fitted means, {percent(first['alpha'])} a year for green and "
        f"{percent(first['fossil_fitted_mean'])} for fossil"
        if is_fitted(first)
        else f"If green's mean is {percent(first['alpha'])} a year and fossil's 0, as in the paper"
    )
    held = rough_percent(fmean(step["green_share"] for step in steps))
    return Finding(
        f"{means}, the model's investor holds {held} in green on average, and wealth goes from 1 "
        f"to {number(last['wealth'])} in {last['step']} months.",
        [*_of_means(first), *_of_bounds(study, steps), _FORESIGHT],
    )


def _of_means(row: Row) -> Iterator[str]:
    green, fossil = row["green_fitted_mean"], row["fossil_fitted_mean"]
    if green is None:
        yield "The returns are the paper's equations, and rest on none of your data."
        return
    if not is_fitted(row):
        yield (
            f"The series' own means are left out: {percent(green)} a year for green, and "
            f'{percent(fossil)} for fossil. Set means = "fitted" to use them.'
        )
        return
    error = row["fitted_gap_std_error"]
    if abs(green - fossil) < 2 * error:
        yield (
            f"The gap between the means, {percent(green - fossil)}, is within two standard errors "
            f"({percent(error)} each) of 0, so the other series may be the better one."
        )


def _of_bounds(study: Study, steps: list[Row]) -> Iterator[str]:
    binding = []
    for bound, share in bound_months(steps).items():
        key, end = bound.split()
        limit = study.settings[key][end == "upper"]
        binding.append(f"the {end} end of {key} ({100 * limit:g}%) in {share} of months")
    if binding:
        yield f"Bounds set the result, where the data does not. These bind: {listed(binding)}."
