"""The one plot style: panels, bands, and readable axes."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rtflow.core.files import replacing
from rtflow.figures.marks import BLACK, BLUE, COLOURS, GREEN, GREY, VERMILION, colour, compact, date_ticks

__all__ = ["BLACK", "BLUE", "COLOURS", "GREEN", "GREY", "VERMILION", "colour", "compact"]

WIDTH = 10.0
LEAST_TICKS, MOST_TICKS = 3, 5  # on a log axis of counts

mpl.rcParams.update(
    {
        "axes.prop_cycle": f"cycler(color={COLOURS})",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.titley": 1.0,
        "grid.color": "#ECECEC",
        "font.size": 9,
        "legend.frameon": False,
        "lines.linewidth": 1.4,
        "savefig.dpi": 130,
        "text.parse_math": False,  # A region called $x$ stays text.
    }
)


def panels(count: int, columns: int | None = None, height: float = 2.8, **shared: Any) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, row by row. `height` is that of a row, in inches."""
    columns = min(columns or count, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH, rows * height + 0.6), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    for lowest in axes[max(count - columns, 0) : count]:
        lowest.tick_params(labelbottom=True)
    return figure, axes[:count]


def band(
    axes: Axes,
    x: Any,
    table: pd.DataFrame,
    colour: str,
    label: str | None = None,
    limits: Sequence[tuple[str, str]] = (("q025", "q975"),),
    centre: str = "mean",
    **line: Any,
) -> None:
    """A summary's central line, over one shaded band for each pair of limits."""
    for low, high in limits:
        axes.fill_between(x, table[low], table[high], color=colour, alpha=0.2, linewidth=0)
    axes.plot(x, table[centre], color=colour, label=label, **line)


def intervals(axes: Axes, y: Any, table: pd.DataFrame, colour: str, label: str, prefix: str = "") -> None:
    """A summary's means as dots on horizontal 95% intervals."""
    axes.hlines(y, table[f"{prefix}q025"], table[f"{prefix}q975"], color=colour, linewidth=1.2)
    axes.plot(table[f"{prefix}mean"], y, "o", color=colour, markersize=3, label=label)


def plain_log_labels(axes: Axes) -> None:
    """Label log axes with plain numbers."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            axis.set_major_formatter(compact)
            axis.set_minor_locator(ticker.NullLocator())


def threshold(axes: Axes, value: float = 1.0) -> None:
    """A reference line, by default at R = 1."""
    axes.axhline(value, color=BLACK, linewidth=0.7, linestyle=":")


def date_axis(axes: Axes, ticks: int = 6) -> None:
    """Dates on the x axis, once everything is drawn."""
    first, last = (pd.Timestamp(dates.num2date(limit)).tz_localize(None) for limit in axes.get_xlim())
    labels = date_ticks(first, last, ticks)
    axes.set_xticks(dates.date2num(list(labels)), list(labels.values()))


def count_axis(axes: Axes, label: str = "", log: bool = False, least: float = 1.0) -> None:
    """Counts on the y axis. The log scale is linear below `least`, so that it shows zeros."""
    if log:
        axes.set_yscale("symlog", linthresh=least, linscale=0.4)
        lowest = min(each.dataLim.y0 for each in axes.get_shared_y_axes().get_siblings(axes))
        low, high = axes.set_ylim(bottom=lowest / 1.5 if lowest > 10 * least else 0)
        axes.set_yticks([least * tick for tick in _log_ticks(low / least, high / least)])
        axes.yaxis.set_minor_locator(ticker.NullLocator())
    axes.yaxis.set_major_formatter(ticker.FuncFormatter(compact))
    axes.set_ylabel(label)


def _log_ticks(low: float, high: float) -> list[float]:
    """The coarsest round values of which the range holds three. A narrow range is about linear, and is ticked so."""
    powers = 10.0 ** np.arange(1, math.log10(max(high, 10)) + 1)
    for candidates in (powers, np.outer(powers, [1, 3]).ravel(), np.outer(powers, [1, 2, 5]).ravel()):
        inside = [tick for tick in candidates if low <= tick <= high]
        if len(inside) >= LEAST_TICKS - (low == 0):
            return [0] * int(low == 0) + inside[:: math.ceil(len(inside) / MOST_TICKS)]
    return [
        tick for tick in ticker.MaxNLocator(LEAST_TICKS + 1, integer=True).tick_values(low, high) if low <= tick <= high
    ]


def legend(figure: Figure, columns: int = 4) -> Figure:
    """One legend under the figure, with each label once."""
    entries = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(dict(zip(labels, handles, strict=True)))
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
    return figure


def mark_simulated(figure: Figure) -> Figure:
    """Say above the figure that it shows no real data."""
    figure.suptitle("SIMULATED DATA", color=VERMILION, fontweight="bold")
    return figure


def save(figure: Figure, paths: Iterable[str | Path], simulated: bool = False) -> None:
    """Write the figure in the format of each path's suffix."""
    if simulated:
        mark_simulated(figure)
    if engine := figure.get_layout_engine():  # With an engine in place, each save would first draw all of it unseen.
        figure.set_dpi(mpl.rcParams["savefig.dpi"])
        engine.execute(figure)
        figure.set_layout_engine(None)
    for path in paths:
        with replacing(path) as scratch:
            figure.savefig(scratch, metadata={"CreationDate": None} if scratch.suffix == ".pdf" else None)
