"""The report of a backtest: scores, coverage, and each region's forecasts against what came."""

import pandas as pd

from rtflow.core.units import unit_of
from rtflow.figures import pages, region, wording
from rtflow.figures.analyst import MOST_CHARTED
from rtflow.figures.chart import Chart
from rtflow.figures.counts import Tables, add_forecast, counts_chart, quantiles_by_date

NAIVE = "baseline"
LEAD = pd.Timedelta(weeks=8)  # of counts, before the first origin


def by_size(tables: Tables) -> list[str]:
    """The regions that have both counts and forecasts, from the largest."""
    sizes = tables["counts"].groupby("region")["count"].sum().sort_values(ascending=False, kind="stable")
    return sizes.index[sizes.index.isin(tables["forecast"]["location"].unique())].tolist()


def charts(own: Tables, models: list[str], count_name: str) -> list[Chart]:
    """Weekly totals, under the forecasts that were made for them at the nearest and at the farthest horizon."""
    forecast = own["forecast"][own["forecast"]["target"] == "weekly count"]
    weeks = {"counts": _by_week(own["counts"], forecast["reference_date"].max())}
    found = []
    for horizon in sorted({forecast["horizon"].min(), forecast["horizon"].max()}):
        chart = counts_chart(weeks, {}, count_name, forecast["reference_date"].min() - LEAD)
        chart.label += f", forecast {wording.weeks(horizon)} ahead"
        for model, colour in region.colours_of(models).items():
            rows = forecast[(forecast["model_id"] == model) & (forecast["horizon"] == horizon)]
            if len(rows):
                add_forecast(
                    chart, quantiles_by_date(rows), 7, unit_of(own["counts"]), colour, f"{model}: " * (len(models) > 1)
                )
                chart.key[f"{model}, with 50% and 90% bands"] = colour
        found.append(chart)
    return found


def _by_week(counts: pd.DataFrame, end: pd.Timestamp) -> pd.DataFrame:
    """Totals or means of the weeks that end on that weekday. One that is not covered exactly is left out."""
    known = counts[counts["count"].notna()]
    ends = known["date"] + pd.to_timedelta((end - known["date"]).dt.days % 7, "D")
    unit, weeks = unit_of(counts), known.groupby(ends)
    found = weeks.agg({"days": "sum", "count": "mean" if unit.is_level else "sum"}).reset_index().assign(unit=unit.name)
    whole = found.assign(days=7) if unit.is_sample else found[found["days"] == 7]
    return whole if len(whole) else known


def models_of(forecast: pd.DataFrame) -> list[str]:
    return [name for name in forecast["model_id"].unique() if name != NAIVE]


def backtest_report(tables: Tables, notes: list[str], count_name: str) -> str:
    """`tables` are those of `Backtest`, the `counts` that were scored against, and the trends' `outcomes`."""
    names, models = by_size(tables), models_of(tables["forecast"])
    own = region.split({name: tables[name] for name in ("counts", "forecast")}, sorted(names[:MOST_CHARTED]))
    return pages.render(
        "backtest.html",
        title=wording.counted(count_name, 7, unit_of(tables["counts"])),
        scores=tables["scores"],
        steps=list(tables["outcomes"].itertuples()),
        models=models,
        regions={name: charts(rows, models, count_name) for name, rows in own},
        total=len(names),
        skipped=len(tables["skipped"]),
        notes=notes,
        simulated=False,
    )
