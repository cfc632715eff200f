"""The charts of a region with several signals: all of them together, and the ratio of each to the main one."""

import numpy as np
import pandas as pd

from rtflow.core.units import UNITS, unit_of
from rtflow.figures import marks, pages, wording
from rtflow.figures.chart import Chart, middles
from rtflow.figures.counts import Tables, heights_of, least_of


def charts(own: Tables, count_name: str, start: pd.Timestamp) -> list[Chart]:
    main = count_name or unit_of(own["counts"]).noun
    others = {str(name): rows[rows["date"] >= start] for name, rows in own["signals"].groupby("signal", sort=False)}
    together = Chart("Each signal, over its own mean", least=0.1)
    named = {main: own["counts"][own["counts"]["date"] >= start].rename(columns={"count": "value"}), **others}
    for at, (name, rows) in enumerate(named.items()):
        if (rows := rows[rows["value"] >= 0])["value"].any():
            heights, places = heights_of(rows, rows["value"].to_numpy(), 1), middles(rows["date"], rows["days"])
            _add(together, places, heights / heights.mean(), marks.colour(at))
            together.read(places, (f"{name}: {unit_of(rows).text(value)}" for value in rows["value"].tolist()))
            together.key[name] = marks.colour(at)
    return [together, *(_ratio(rows, main, name, at) for at, (name, rows) in enumerate(others.items(), 1) if len(rows))]


def _ratio(rows: pd.DataFrame, main: str, name: str, at: int) -> Chart:
    lag, unit, ratios = int(rows["lag"].iloc[0]), UNITS[rows["unit"].iloc[0]], rows["ratio"].to_numpy(float)
    when = f", {abs(lag)} days {'later' if lag > 0 else 'earlier'}" if lag else ""
    chart = Chart(
        f"{main.capitalize()} per {'1' + unit.sign + ' of ' if unit.sign else ''}{name}{when}", least=least_of(ratios)
    )
    places = middles(rows["date"], rows["days"])
    _add(chart, places, ratios, marks.colour(at))
    chart.read(places, map(pages.number, ratios.tolist()))
    return chart


def _add(chart: Chart, places: np.ndarray, values: np.ndarray, colour: str) -> None:
    chart.add("line", places, values, colour)
    chart.make_room(values)
    chart.read(places, map(wording.day, places))
