"""The chart of a region's counts, in the file's own unit: reports, the fit, the nowcast and the forecast."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rtflow.core.series import SHORTEST_TOTAL
from rtflow.core.summary import is_shown
from rtflow.core.types import Array
from rtflow.core.units import Unit, unit_of
from rtflow.figures import marks, wording
from rtflow.figures.chart import Chart, middles

Tables = Mapping[str, pd.DataFrame]
RECENT_DAYS = {1: 112, 7: 224}  # by the period
REPORTED, EXPECTED, EXPECTED_RANGE = "#B4B4B4", "#F0C674", "#8A6100"


def period_of(counts: pd.DataFrame) -> int:
    """7 if the latest counts are totals, which are then shown by the week, or else 1."""
    return 7 if np.median(counts["days"].to_numpy()[-8:]) >= SHORTEST_TOTAL else 1


def recent_start(counts: pd.DataFrame, days: Mapping[int, int] = RECENT_DAYS) -> pd.Timestamp:
    return counts["date"].max() - pd.Timedelta(days=days[period_of(counts)] - 1)


def quantiles_by_date(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="target_end_date", columns="output_type_id", values="value")


def still_expected(counts: pd.DataFrame, nowcast: pd.DataFrame) -> pd.DataFrame:
    """The reports that the nowcast would change by a case or more, or a level by a hundredth, with its quantiles."""
    daily = nowcast["target"] == "daily count"
    band = quantiles_by_date(nowcast[daily] if daily.any() else nowcast)
    found = counts.join(band, on="date", how="inner")
    least = 1 if unit_of(counts).is_count else found["count"] / 100 + 1e-12
    return found[found[[0.05, 0.95]].sub(found["count"], axis=0).abs().max(axis=1) >= least]


def heights_of(rows: pd.DataFrame, values: Array, period: int) -> Array:
    """Totals over each row's days, as totals over a period. A level stays as it is."""
    return values if unit_of(rows).is_level else values * period / rows["days"].to_numpy()


def least_of(values: Array) -> float:
    """A power of ten that is small beside these values."""
    return float(10 ** np.floor(np.log10(np.median(values[values > 0]) / 10))) if (values > 0).any() else 1.0


def counts_chart(own: Tables, colours: Mapping[str, str], name: str, start: pd.Timestamp) -> Chart:
    """From `start` on. `own` holds the region's tables, and `colours` the models that may be drawn."""
    period, unit = period_of(own["counts"]), unit_of(own["counts"])
    counts = own["counts"][own["counts"]["date"] >= start]
    dates, days, values = (counts[column].to_numpy() for column in ("date", "days", "count"))
    chart = Chart(wording.counted(name, period, unit), least=1.0 if unit.is_count else least_of(values))
    places, heights = middles(dates, days), heights_of(counts, values, period)
    chart.make_room(heights)
    chart.read(places, map(wording.period, dates, days.tolist()))
    chart.read(places, (f"{unit.text(value)} reported" if value >= 0 else "no count" for value in values.tolist()))
    chart.key["reported"] = REPORTED

    if "nowcast" in own:
        add_nowcast(chart, counts, own["nowcast"], period)
    odd = np.isin(dates, own["outliers"]["date"].to_numpy()) if "outliers" in own else np.zeros(len(dates), bool)
    for chosen, colour in ((~odd, REPORTED), (odd, marks.BLACK)):
        chart.add("bars", places[chosen], heights[chosen], colour, days=days[chosen])
    if odd.any():
        chart.key["set aside as an outlier"] = marks.BLACK
    chart.layers.sort(key=lambda layer: layer.kind != "bars")  # Whiskers lie on top.

    for model, colour in colours.items():
        label = f"{model}: " if len(colours) > 1 else ""
        fitted = _fitted(own["rt"][own["rt"]["model"] == model], dates, days) / unit.worth(1, days)
        chart.add("line", places, heights_of(counts, fitted, period), colour)
        chart.read(places, (f"{label}fit {unit.text(value)}" if value >= 0 else "" for value in fitted.tolist()))
        rows = own.get("forecast", pd.DataFrame(columns=["model_id", "target"]))
        rows = rows[
            (rows["model_id"] == model) & (rows["target"] == ("weekly count" if period == 7 else "daily count"))
        ]
        if len(rows):
            add_forecast(chart, quantiles_by_date(rows), period, unit, colour, label)
        chart.key[f"{label}fit" + ", and forecast with 50% and 90% bands" * bool(len(rows))] = colour
    return chart


def _fitted(rt: pd.DataFrame, ends: Array, days: Array) -> Array:
    """The fitted total of each report. NaN where any of its days has no R to show."""
    if rt.empty or "fitted" not in rt:
        return np.full(len(ends), np.nan)
    daily = rt["fitted"].where(is_shown(rt)).to_numpy(float)
    stop = np.searchsorted(rt["date"].to_numpy(), ends, "right")
    start = np.searchsorted(rt["date"].to_numpy(), ends - days * np.timedelta64(1, "D"), "right")
    running, known = (np.append(0, np.cumsum(each)) for each in (np.nan_to_num(daily), np.isfinite(daily)))
    return np.where(known[stop] - known[start] == days, running[stop] - running[start], np.nan)


def add_nowcast(chart: Chart, counts: pd.DataFrame, nowcast: pd.DataFrame, period: int) -> None:
    if (expected := still_expected(counts, nowcast)).empty:
        return
    days = expected["days"].to_numpy()
    places, scale = middles(expected["date"], days), heights_of(expected, np.ones(len(days)), period)
    chart.add("bars", places, expected[0.5] * scale, EXPECTED, days=days)
    chart.add("whiskers", places, expected[0.95] * scale, EXPECTED_RANGE, expected[0.05] * scale)
    chart.make_room(expected[0.75] * scale)
    chart.read(places, (f"expected {text}" for text in _ranges(expected, unit_of(expected))))
    chart.key["still expected, with its 90% interval"] = EXPECTED


def add_forecast(chart: Chart, band: pd.DataFrame, period: int, unit: Unit, colour: str, label: str = "") -> None:
    """`band` has the quantiles by the last day of each period. The whole of the 50% band is kept in view."""
    places = middles(band.index, period)
    for low, high in ((0.05, 0.95), (0.25, 0.75)):
        chart.add("band" if len(band) > 1 else "whiskers", places, band[high], colour, band[low])
    chart.add("line", places, band[0.5], colour)
    chart.make_room(band[0.75])
    chart.read(places, (wording.period(end, period) for end in band.index.to_numpy()))
    chart.read(places, (f"{label}forecast {text}" for text in _ranges(band, unit)))


def _ranges(band: pd.DataFrame, unit: Unit) -> list[str]:
    rows = band[[0.5, 0.05, 0.95]].to_numpy().tolist()
    return ["{} ({} to {})".format(*map(unit.text, row)) for row in rows]
