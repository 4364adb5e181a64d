"""Charts, as the JSON that plotly.js draws. The look that they share is in assets/report.js."""

import html
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np

from bondloom.studies.pages.blocks import Chart
from bondloom.workspace.database import Row

# Told apart with the common kinds of colour blindness.
COLOURS = ("#14548c", "#d9730d", "#11876f", "#b4508f", "#56a8dc", "#a38a00", "#6b4fbb", "#b3362b")
GREY, GREEN, BROWN = "#6b7480", COLOURS[2], "#8a5a2b"
_DASHES = ("solid", "dash", "dot", "dashdot")


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[Any]
    y: Any
    colour: str | None = None
    dash: str | None = None
    mode: str | None = None
    labels: Sequence[str] = ()
    errors: Sequence[float | None] = ()


@dataclass(frozen=True)
class Axis:
    title: str = ""
    scale: float = 1
    suffix: str = ""
    digits: int = 2

    def values(self, values: Any) -> list[float | None]:
        numbers = np.asarray(values, dtype=float) * self.scale
        rounded = numbers.round(self.digits + 4).astype(object)
        rounded[~np.isfinite(numbers)] = None
        return list(rounded)

    def layout(self) -> dict[str, Any]:
        return {
            "type": "linear",
            "title": {"text": plain(self.title)},
            "ticksuffix": self.suffix,
            "hoverformat": f",.{self.digits}f",
        }


NUMBER = Axis()
COUNT = Axis(digits=0)
FRACTION = Axis(scale=100, suffix="%")
PER_CENT = Axis(suffix="%")
BASIS_POINTS = Axis(suffix=" bp", digits=1)


def plain(text: object) -> str:
    """Plotly reads tags, entities and %{...} in its labels. This keeps all three as text."""
    return html.escape(str(text), quote=False).replace("%{", "&#37;{")


def series(name: str, rows: Iterable[Row], x: str, y: str, **style: Any) -> Series:
    points = [(row[x], row[y]) for row in rows]
    return Series(name, [point[0] for point in points], [point[1] for point in points], **style)


def series_by(
    groups: dict[Any, list[Row]], x: str, y: str, name: Callable[[Any], str] = str, **style: Any
) -> list[Series]:
    """One for each group. A group's colour follows its place, even if an earlier one is empty."""
    return [
        series(name(key), rows, x, y, **{"colour": COLOURS[n % len(COLOURS)]} | style)
        for n, (key, rows) in enumerate(groups.items())
    ]


def lines(
    title: str,
    all_series: Sequence[Series],
    y: Axis = NUMBER,
    x: Axis | None = None,
    is_filled: bool = False,
    **about: Any,
) -> Chart:
    """Over dates, unless `x` is given. A missing value leaves a gap."""
    traces = []
    for n, one in enumerate(all_series):
        colour, values = one.colour or COLOURS[n % len(COLOURS)], y.values(one.y)
        dash = one.dash or ("solid" if one.colour else _DASHES[n // len(COLOURS) % len(_DASHES)])
        is_sparse = len(values) - values.count(None) <= 12
        trace: dict[str, Any] = {
            "type": "scatter",
            "name": plain(one.name),
            "mode": one.mode or ("lines+markers" if is_sparse else "lines"),
            "x": x.values(one.x) if x else _days(one.x),
            "y": values,
            "line": {"color": colour, "width": 1.6, "dash": dash},
            "marker": {"color": colour, "size": 7 if one.mode else 5},
        }
        if is_filled and n == 0:
            trace |= {"fill": "tozeroy", "fillcolor": f"{colour}26"}
        if one.labels:
            # Neighbours' labels go on opposite sides, where they are less likely to meet.
            ranks = np.argsort(np.argsort(np.asarray(one.x, dtype=float)))
            sides = [("top center", "bottom center")[rank % 2] for rank in ranks]
            trace |= {"text": [*map(plain, one.labels)], "textposition": sides, "cliponaxis": False}
        traces.append(trace)
    heights = [value for trace in traces for value in trace["y"] if value is not None]
    is_few_whole_numbers = not y.digits and max(heights, default=0) - min(heights, default=0) < 8
    has_points = any(one.labels for one in all_series)
    layout: dict[str, Any] = {
        "xaxis": x.layout() if x else _date_axis(traces),
        "yaxis": y.layout() | ({"dtick": 1} if is_few_whole_numbers else {}),
        "hovermode": "closest" if has_points else "x unified",
    }
    return _chart(title, traces, layout | ({"height": 380} if has_points else {}), "y", about)


def bars(
    title: str,
    all_series: Sequence[Series],
    y: Axis = NUMBER,
    layout: Literal["over_time", "across"] = "across",
    **about: Any,
) -> Chart:
    """Stacked over dates, or lying across the page with a group of bars for each name in x."""
    traces: list[dict[str, Any]] = []
    for n, one in enumerate(all_series):
        colour = one.colour or COLOURS[n % len(COLOURS)]
        trace: dict[str, Any] = {
            "type": "bar",
            "name": plain(one.name),
            "marker": {"color": colour},
        }
        if layout == "over_time":
            trace |= {"x": _days(one.x), "y": y.values(one.y)}
        else:
            trace |= {"orientation": "h", "y": [*map(plain, one.x)], "x": y.values(one.y)}
        if one.errors:
            trace["error_x"] = {"array": y.values(one.errors), "thickness": 1, "color": "#1d2733"}
        traces.append(trace)
    if layout == "over_time":
        dates = {"type": "date", "hoverformat": "%b %Y", "tickformat": "%b %Y"}
        dates |= {"dtick": "M1"} if len(all_series[0].x) <= 8 else {}
        axes = {
            "xaxis": dates,
            "yaxis": y.layout(),
            "barmode": "relative",
            "hovermode": "x unified",
        }
        return _chart(title, traces, axes, "y", about)
    names = {name for one in all_series for name in one.x}
    axes = {
        "xaxis": y.layout() | {"showgrid": True, "zeroline": True},
        "yaxis": {"type": "category", "autorange": "reversed", "dtick": 1, "showgrid": False},
        "hovermode": "y unified",
    }
    height = min(860, max(200, 70 + len(names) * (14 + 8 * len(all_series))))
    return _chart(title, traces, axes | {"height": height}, "x", about)


def _chart(
    title: str,
    traces: list[dict[str, Any]],
    layout: dict[str, Any],
    values: str,
    about: dict[str, Any],
) -> Chart:
    drawn = [trace for trace in traces if any(value is not None for value in trace[values])]
    # With several series planned, a lone survivor still needs its name.
    layout["showlegend"] = len(traces) > 1
    return Chart(title=title, plot={"data": drawn, "layout": layout}, **about)


def _days(days: Sequence[date | str]) -> list[str]:
    return [str(day) for day in days]


def _date_axis(traces: list[dict[str, Any]]) -> dict[str, Any]:
    """A few dates get a tick each; plotly would put ticks at hours between them."""
    axis: dict[str, Any] = {"type": "date", "hoverformat": "%-d %b %Y"}
    days = sorted({day for trace in traces for day in trace["x"][:9]})
    if len(days) <= 8:
        is_yearly = all(day.endswith("12-31") for day in days)
        axis |= {"tickvals": days, "tickformat": "%b %Y" if is_yearly else "%-d %b %Y"}
    return axis
