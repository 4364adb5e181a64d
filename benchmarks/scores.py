"""Keeps each run's figures, and prints their medians with ratios and targets."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

FIRST, CURVES = "First build", "First build with curves and calls"
NIGHT, YEAR_NIGHT = "One more day", "One more day on one year of history"
COLD_DEMO, WARM_DEMO = "Demo, first ever run", "Demo, warm"
LARGE, AROUND = "Ten times the prices", "First build, just before and after that"
KINDS, BESIDE = "First build with special terms", "First build, just before and after this"
SECONDS, PEAK, DISK, SPEED = "s", "MB at peak", "MB on disk", "prices a second"

# The least that the release's figure may be, over the checkout's.
LEAST_GAINS = {
    (FIRST, SECONDS): 2,
    (CURVES, SECONDS): 4,
    (NIGHT, SECONDS): 2,
    (COLD_DEMO, SECONDS): 2,
    (WARM_DEMO, SECONDS): 2,
    (FIRST, DISK): 2,
    (CURVES, DISK): 2,
}
MOST_MB = {(FIRST, PEAK): 2500, (CURVES, PEAK): 2500, (LARGE, PEAK): 8000}
# The most that one of the checkout's times may be, over another.
MOST_MULTIPLES = {(NIGHT, YEAR_NIGHT): 1.5, (LARGE, AROUND): 11, (KINDS, BESIDE): 1.5}


class Scores:
    def __init__(self) -> None:
        self._runs: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(dict)

    def add(self, measure: str, unit: str, who: str, figure: float) -> None:
        self._runs[measure, unit].setdefault(who, []).append(figure)

    def lines(self) -> Iterator[str]:
        for (measure, unit), runs in self._runs.items():
            figures = "; ".join(f"{who} {_listed(each)}" for who, each in runs.items())
            yield f"{measure} ({unit}): {figures}"
            yield from (f"    {line}" for line in self._ratios(measure, unit))

    def _ratios(self, measure: str, unit: str) -> Iterator[str]:
        runs = self._runs[measure, unit]
        ours = median(runs["checkout"])
        for other in (who for who in runs if who != "checkout"):
            gain = ours / median(runs[other]) if unit == SPEED else median(runs[other]) / ours
            least = LEAST_GAINS.get((measure, unit)) if other == "release" else None
            target = _verdict(f"at least {least}", gain >= least) if least else ""
            better = "as small" if unit in (PEAK, DISK) else "as fast"
            yield f"{gain:.2f} times {better} as the {other}{target}"
        if most_mb := MOST_MB.get((measure, unit)):
            peak = max(runs["checkout"])
            yield f"highest {peak:,.0f} MB{_verdict(f'at most {most_mb:,}', peak <= most_mb)}"
        for (longer, shorter), most in MOST_MULTIPLES.items():
            if (measure, unit) == (longer, SECONDS):
                multiple = ours / median(self._runs[shorter, unit]["checkout"])
                target = _verdict(f"at most {most}", multiple <= most)
                yield f"{multiple:.2f} times as long as: {shorter.lower()}{target}"


def _listed(runs: list[float]) -> str:
    middle, *each = (f"{x:,.{0 if x >= 1000 else 2}f}" for x in (median(runs), *runs))
    return middle if len(runs) == 1 else f"{middle} [{' | '.join(each)}]"


def _verdict(target: str, is_met: bool) -> str:
    return f"; target {target}: {'met' if is_met else 'MISSED'}"
