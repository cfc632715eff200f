"""The reports' charts as matplotlib figures, with a row for each region."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from rtflow.core.errors import InputError
from rtflow.core.whole import ONE_REGION
from rtflow.data.reader.options import listed
from rtflow.figures import backtest as backtests
from rtflow.figures import delay as delays
from rtflow.figures import marks, nowcast, region, style, variants, what_if
from rtflow.figures.chart import Chart
from rtflow.figures.counts import Tables, recent_start

USUAL_REGIONS = 6
Regions = str | Sequence[str] | None


def estimates(tables: Tables, notes: list[str], count_name: str, asked: Regions, log: bool) -> Figure:
    summary = tables["summary"]
    names = _chosen(summary.sort_values("next_week", ascending=False)["region"].unique().tolist(), asked)
    colours = region.colours_of(summary["model"])
    rows = {
        name: region.charts(own, colours, count_name, recent_start(own["counts"]))
        for name, own in region.split(tables, names)
    }
    return _figure(rows, log, notes)


def backtest(tables: Tables, notes: list[str], count_name: str, asked: Regions, log: bool) -> Figure:
    names, models = _chosen(backtests.by_size(tables), asked), backtests.models_of(tables["forecast"])
    rows = {name: backtests.charts(own, models, count_name) for name, own in region.split(tables, names)}
    return _figure(rows, log, notes)


def nowcasts(tables: Tables, count_name: str, asked: Regions, log: bool) -> Figure:
    charts = nowcast.charts(tables, _chosen(nowcast.by_size(tables), asked), count_name)
    return _figure({name: [chart] for name, chart in charts.items()}, log, [])


def policies(tables: Tables, count_name: str, asked: Regions, log: bool) -> Figure:
    regions = region.split(tables, _chosen(what_if.by_size(tables), asked))
    return _figure({name: list(what_if.charts(own, count_name)) for name, own in regions}, log, [])


def delay(tables: Tables) -> Figure:
    return _figure({ONE_REGION: [delays.chart(tables)]}, False, [])


def shares(tables: Tables, asked: Regions) -> Figure:
    charts = variants.charts(tables, _chosen(variants.by_size(tables), asked))
    return _figure({name: [chart] for name, chart in charts.items()}, False, [])


def _chosen(by_size: list[str], asked: Regions) -> list[str]:
    names = sorted(by_size[:USUAL_REGIONS]) if asked is None else [asked] if isinstance(asked, str) else list(asked)
    if not names or set(names) - set(by_size):
        raise InputError(f"Choose regions that have a result: {listed(by_size) or 'there is none'}.")
    return names


def _figure(rows: Mapping[str, Sequence[Chart]], log: bool, notes: list[str]) -> Figure:
    charts = [(name, chart) for name, row in rows.items() for chart in row]
    figure, panels = style.panels(len(charts), 2)
    for axes, (name, chart) in zip(panels, charts, strict=True):
        axes.set_title(chart.label if name == ONE_REGION else f"{name}: {chart.label}")
        _draw(axes, chart, log and chart.rule != 1)
    key = {label: colour for _, chart in charts for label, colour in chart.key.items()}
    handles = [Patch(color=colour, label=label) for label, colour in key.items()]
    assumed = textwrap.fill(" ".join(note for note in notes if note.startswith("Generation time")), 150)
    figure.legend(handles=handles, loc="outside lower center", ncols=4, title=assumed, title_fontsize=8)
    return figure


def _draw(axes: Axes, chart: Chart, log: bool) -> None:
    if not chart.layers:
        axes.text(0.5, 0.5, "There is nothing to draw.", ha="center", transform=axes.transAxes)
        axes.set_axis_off()
        return
    for kind, dates, low, high, colour, days in chart.layers:
        if kind == "bars":
            axes.bar(dates, np.nan_to_num(high), days - 0.2, color=colour, linewidth=0)
        elif kind == "whiskers":
            axes.vlines(dates, low, high, color=colour, linewidth=0.8)
        elif kind == "band":
            axes.fill_between(dates, low, high, color=colour, alpha=0.2, linewidth=0)
        elif kind == "dots":
            axes.plot(dates, high, ".", color=colour)
        else:
            axes.plot(dates, high, color=colour, marker="." if len(dates) == 1 else "")
    if chart.rule is not None:
        style.threshold(axes, chart.rule)
    axes.set_xlim(*date2num(np.array(chart.span)))
    axes.set_ylim(0, 1.05 * max(chart.extremes[1] if log else chart.top, chart.least))
    style.count_axis(axes, log=log, least=chart.least)
    if chart.is_numbered:
        ticks = marks.number_ticks(pd.Timestamp(chart.span[0]), pd.Timestamp(chart.span[1]), 10)
        axes.set_xticks(date2num(list(ticks)), list(ticks.values()))
    else:
        style.date_axis(axes)
