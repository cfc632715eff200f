"""Charts as small SVGs. A report with hundreds of them is written, and opens, in a moment."""

import functools
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup, escape

from rtflow.core.types import Array
from rtflow.figures import marks
from rtflow.figures.chart import Chart, Layer

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 420, 230, 42, 398, 8, 194


class _Axes:
    """From dates and values to places."""

    def __init__(self, chart: Chart, log: bool = False) -> None:
        self.first, self.last = chart.span
        self.ticks = chart.least * _log_ticks(*np.divide(chart.extremes, chart.least)) if log else _ticks(chart.top)
        self._scaled = (lambda values: np.log1p(values / chart.least)) if log else np.asarray

    def x(self, dates: Any) -> Array:
        return LEFT + (RIGHT - LEFT) * ((dates - self.first) / (self.last - self.first))

    def y(self, values: Any) -> Array:
        low, high = self._scaled(self.ticks[[0, -1]])
        return BOTTOM - (BOTTOM - TOP) * np.clip((self._scaled(np.maximum(values, 0)) - low) / (high - low), 0, 1.02)


def _ticks(top: float) -> Array:
    top = top if np.isfinite(top) and top > 0 else 1.0
    unit = 10 ** np.floor(np.log10(top / 4))
    step = next(unit * each for each in (1, 2, 5, 10) if top <= 5 * unit * each)
    return step * np.arange(np.ceil(top / step) + 1)


def _log_ticks(low: float, high: float) -> Array:
    decades = np.log10(max(high, 1) / max(low, 1))
    powers = 10.0 ** np.arange(0, 40, 1 + decades // 7)
    ticks = np.append(0, np.outer(powers, [1, 3] if decades < 3 else [1]))
    return ticks[max(np.searchsorted(ticks, low) - 1, 0) : np.searchsorted(ticks, max(high, 1)) + 1]


def render(chart: Chart, log: bool = False) -> Markup:
    axes = _Axes(chart, log)
    parts = []
    for value, y in zip(axes.ticks.tolist(), axes.y(axes.ticks).tolist(), strict=True):
        parts.append(f'<path d="M{LEFT} {y:.1f}H{RIGHT}" stroke="#e4e4e4"/>')
        parts.append(f'<text x="{LEFT - 5}" y="{y + 4:.1f}" text-anchor="end">{marks.compact(value)}</text>')
    for date, text in _date_ticks(axes.first, axes.last, chart.is_numbered).items():
        x = float(axes.x(date.to_datetime64()))
        parts.append(f'<path d="M{x:.1f} {BOTTOM}v4" stroke="#555"/>')
        for row, line in enumerate(text.split("\n")):
            parts.append(f'<text x="{x:.1f}" y="{BOTTOM + 17 + 14 * row}" text-anchor="middle">{line}</text>')
    parts += [_layer(layer, axes) for layer in chart.layers]
    if chart.rule is not None:
        parts.append(
            f'<path d="M{LEFT} {axes.y(chart.rule):.1f}H{RIGHT}" stroke="{marks.BLACK}" stroke-dasharray="2 3"/>'
        )
    label = escape(chart.label + ", on a log scale" * log)
    return Markup(f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{label}">{"".join(parts)}</svg>')


@functools.lru_cache
def _date_ticks(first: np.datetime64, last: np.datetime64, is_numbered: bool) -> dict[pd.Timestamp, str]:
    ends = pd.Timestamp(first), pd.Timestamp(last)
    return marks.number_ticks(*ends, 10) if is_numbered else marks.date_ticks(*ends, 6)


def _layer(layer: Layer, axes: _Axes) -> str:
    points = np.column_stack([axes.x(layer.dates), axes.y(layer.low), axes.y(layer.high)]).round(1)
    known = np.flatnonzero(~np.isnan(points).any(axis=1))
    if layer.kind == "whiskers":
        path = "".join(f"M{x:g} {low:g}V{high:g}" for x, low, high in points[known].tolist())
        return f'<path d="{path}" stroke="{layer.colour}" stroke-width=".8"/>'
    if layer.kind == "dots":
        path = "".join(f"M{x:g} {y:g}h0" for x, y, _ in points[known].tolist())
        return f'<path d="{path}" stroke="{layer.colour}" stroke-width="4" stroke-linecap="round"/>'
    if layer.kind == "bars":
        widths = (axes.x(axes.first + np.timedelta64(24, "h")) - LEFT) * (layer.days - 0.2)
        bars = np.column_stack([points[:, 0] - widths / 2, points[:, 2], widths])[points[:, 2] < BOTTOM]
        path = "".join(f"M{x:.1f} {BOTTOM}V{y:g}h{width:.3g}V{BOTTOM}" for x, y, width in bars.tolist())
        return f'<path d="{path}" fill="{layer.colour}"/>'
    runs = [points[run] for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run)]
    if layer.kind == "band":
        path = "".join(f"M{_points(run[:, :2])} {_points(run[::-1, ::2])}z" for run in runs)
        return f'<path d="{path}" fill="{layer.colour}" opacity=".2"/>'
    path = "".join(f"M{_points(run[:, :2])}h0" for run in runs)
    return f'<path d="{path}" fill="none" stroke="{layer.colour}" stroke-width="1.6" stroke-linecap="round"/>'


def _points(rows: Array) -> str:
    return " ".join(f"{x:g},{y:g}" for x, y in rows.tolist())


def readings(chart: Chart) -> str:
    """For the page's script: a line for each date, with its place as a percentage of the width, then its text."""
    dates = sorted(chart.readings)
    places = 100 * _Axes(chart).x(np.array(dates, dtype="datetime64[h]")) / WIDTH
    texts = (" ".join(" · ".join(chart.readings[date]).split()) for date in dates)
    return "\n".join(f"{place:.1f} {text}" for place, text in zip(places.tolist(), texts, strict=True))


def sparkline(values: Array) -> Markup:
    """The shape of a series, from 0 to its own highest value."""
    known = np.flatnonzero(np.isfinite(values))
    heights = 19 - 18 * values[known] / max(values[known].max(initial=0), 1e-9)
    path = _points(np.column_stack([known * 100 / max(len(values) - 1, 1), heights]).round())
    return Markup(f'<svg class="spark" viewBox="0 0 100 20" aria-hidden="true"><polyline points="{path}"/></svg>')


def strip(r: Array) -> Markup:
    """One row of the heat map. A NaN is left blank."""
    steps = np.where(np.isnan(r), -1, np.searchsorted(marks.R_STEPS, r))
    paths = []
    for step in np.unique(steps[steps >= 0]).tolist():
        edges = np.flatnonzero(np.diff(steps == step, prepend=False, append=False)).reshape(-1, 2).tolist()
        path = "".join(f"M{start} 0H{stop}V1H{start}" for start, stop in edges)
        paths.append(f'<path d="{path}" fill="{marks.R_COLOURS[step]}"/>')
    frame = f'class="heat" viewBox="0 0 {len(r)} 1" preserveAspectRatio="none" aria-hidden="true"'
    return Markup(f"<svg {frame}>{''.join(paths)}</svg>")
