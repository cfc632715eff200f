"""The charts of one region."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from rtflow.core.summary import is_shown
from rtflow.figures import marks, wording
from rtflow.figures.chart import Chart
from rtflow.figures.counts import Tables, counts_chart, period_of

MOST_POINTS = 200
HIGHEST_R = 5  # An interval above this is cut off, so that the rest can be read.


def colours_of(names: Iterable[str]) -> dict[str, str]:
    return {name: marks.colour(index) for index, name in enumerate(dict.fromkeys(names))}


def split(tables: Tables, regions: Iterable[str]) -> Iterator[tuple[str, Tables]]:
    """Each region's rows of the tables in which it has any."""
    keyed = {name: table for name, table in tables.items() if len(table) and {"location", "region"} & set(table)}
    where = {
        name: table.groupby("location" if "location" in table else "region").indices for name, table in keyed.items()
    }
    for region in regions:
        yield region, {name: table.iloc[where[name][region]] for name, table in keyed.items() if region in where[name]}


def charts(own: Tables, colours: Mapping[str, str], name: str, start: pd.Timestamp) -> tuple[Chart, Chart]:
    """The counts and R, from `start` on. A forecast that the summary withholds is not drawn."""
    summary = own["summary"]
    colours = {model: colours[model] for model in summary["model"]}
    if "forecast" in own:
        shown = summary.loc[summary[["mean", "next_week"]].notna().any(axis=1), "model"]
        own = {**own, "forecast": own["forecast"][own["forecast"]["model_id"].isin(shown)]}
    recent = own["rt"][own["rt"]["date"] >= start]
    return counts_chart(own, colours, name, start), _r_chart(recent, colours, period_of(own["counts"]))


def is_pooled(rt: pd.DataFrame) -> bool:
    return "own_mean" in rt and bool((rt["mean"].notna() & (rt["own_mean"] != rt["mean"])).any())


def _r_chart(rt: pd.DataFrame, colours: Mapping[str, str], period: int) -> Chart:
    chart = Chart("R, with its 95% band", top=1.5, rule=1)
    for model, rows in rt.groupby("model", sort=False):
        rows = rows.iloc[:: -max(len(rows) // MOST_POINTS + 1, period)].iloc[::-1]
        dates, shown = rows["date"].to_numpy(), is_shown(rows).to_numpy()
        values = np.where(shown[:, None], rows[["mean", "q025", "q975"]].to_numpy(float), np.nan)
        if shown.any():
            chart.add("band", dates, values[:, 2], colours[model], values[:, 1])
            if is_pooled(rows):
                chart.add("line", dates, rows["own_mean"].where(shown), marks.GREY)
                chart.key["from its own data alone"] = marks.GREY
            chart.add("line", dates, values[:, 0], colours[model])
            chart.make_room(min(1.1 * np.quantile(values[shown, 2], 0.95), HIGHEST_R))
            label = f"{model}: " if len(colours) > 1 else ""
            texts = [f"{label}R {mean:.2f} ({low:.2f} to {high:.2f})" for mean, low, high in values[shown].tolist()]
            chart.read(dates[shown], map(wording.day, dates[shown]))
            chart.read(dates[shown], texts)
            chart.key |= {model: colours[model]} if label else {}
    return chart
