"""Donnat and Holmes's policy runs."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rtflow.figures import style

OUTCOMES = {"beds": "Beds in use", "icu_beds": "ICU beds in use", "deaths": "Deaths a day"}
KINDS = {
    "spatial": "Spatial: one draw a run",
    "spatial_mean": "Spatial: mean R",
    "full": "Full: R redrawn daily",
    "full_mean": "Full: mean R",
}


def _path(panel: Axes, rows: pd.DataFrame, outcome: str, index: int, label: str) -> None:
    limits = [(f"{outcome}_q025", f"{outcome}_q975")]
    style.band(
        panel,
        rows["date"],
        rows,
        style.colour(index),
        label,
        limits,
        outcome,
        linewidth=1,
        linestyle=style.dashes(index),
    )


def _limits(panel: Axes, rows: pd.DataFrame) -> None:
    """Mark the threshold, and end the axis at the population: past it, growth has only run away."""
    style.threshold(panel, rows["threshold"].iloc[0])
    panel.set_ylim(top=rows["population"].iloc[0])


def _finish(figure: Figure, label: str, columns: int) -> Figure:
    for panel in figure.axes:
        style.count_axis(panel, log=True)
        style.date_axis(panel, 4)
    figure.supylabel(label)
    return style.legend(figure, columns)


def _own(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["group"] == rows["r_from"]]


def beds(paths: pd.DataFrame, model: str) -> Figure:
    """Figures 17 to 21, 26 and 27: a panel for each group and source of R."""
    cells = paths[paths["model"] == model].groupby(["group", "r_from"], sort=False)
    figure, axes = style.panels(len(cells), 3, height=2)
    for panel, ((group, source), rows) in zip(axes, cells, strict=True):
        for index, (name, path) in enumerate(rows.groupby("policy", sort=False)):
            _path(panel, path, "beds", index, str(name))
        panel.set_title(f"{group}, R of {source}")
        _limits(panel, rows)
    return _finish(figure, OUTCOMES["beds"], 5)


def cascade(paths: pd.DataFrame) -> Figure:
    """Figure 17's lower panels: the first group's whole cascade under each policy."""
    rows = _own(paths[(paths["model"] == "spatial") & (paths["group"] == paths["group"].iloc[0])])
    figure, axes = style.panels(rows["policy"].nunique(), 3, height=2)
    for panel, (name, path) in zip(axes, rows.groupby("policy", sort=False), strict=True):
        for index, (outcome, label) in enumerate(OUTCOMES.items()):
            _path(panel, path, outcome, index, label)
        panel.set_title(f"{path['group'].iloc[0]}: {name}")
        _limits(panel, path)
    return _finish(figure, "People", 3)


def variability(paths: pd.DataFrame) -> Figure:
    """Figures 22 and 25: static against varying R, under the last policy."""
    rows = _own(paths[paths["policy"] == paths["policy"].iloc[-1]])
    figure, axes = style.panels(rows["group"].nunique(), 3, height=2.2)
    for panel, (group, runs) in zip(axes, rows.groupby("group", sort=False), strict=True):
        for index, (model, label) in enumerate(KINDS.items()):
            _path(panel, runs[runs["model"] == model], "cases", index, label)
        panel.set_title(f"{group}: {runs['policy'].iloc[0]}")
    return _finish(figure, "Cases a day", 4)


def stopping(histograms: pd.DataFrame, policies: list[str]) -> Figure:
    """Figures 23 and 24, by admissions and by beds in use."""
    rows = _own(histograms[histograms["model"] == "spatial"])
    groups = rows["group"].unique()
    figure, axes = style.panels(max(2 * len(groups), 2), 2, height=1.5, sharex=True)
    for index, group in enumerate(groups):
        for panel, stop in zip(axes[2 * index :], ("admissions", "occupancy"), strict=False):
            for name, bars in rows[(rows["group"] == group) & (rows["stop"] == stop)].groupby("policy", sort=False):
                order = policies.index(str(name))
                runs = bars.set_index("day")["runs"].reindex(
                    range(bars["day"].min(), bars["day"].max() + 1), fill_value=0
                )
                edges = [*(runs.index - 0.5), runs.index[-1] + 0.5]
                panel.stairs(runs, edges, label=name, color=style.colour(order), linestyle=style.dashes(order))
            panel.set_title(f"{group}: by {'one day’s admissions' if stop == 'admissions' else 'beds in use'}")
    for panel in axes[-2:]:
        panel.set_xlabel("Day on which the threshold is passed")
    figure.supylabel("Runs")
    return style.legend(figure, 5)
