"""Donnat and Holmes's policy runs. Nobody becomes immune in them, so each path ends at the threshold."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rtflow.figures import style

OUTCOMES = {"beds": "Beds in use", "icu_beds": "ICU beds in use", "deaths": "Deaths a day"}
STOPS = {"admissions": "By one day’s admissions (Table 2)", "occupancy": "By beds in use"}
POLICIES_A_PANEL = 4
HEADROOM = 4  # The axes end at so many times the highest threshold.
KINDS = {
    "spatial": "Spatial: R uncertain",
    "spatial_mean": "Spatial: mean R",
    "full": "Full: R redrawn daily",
    "full_mean": "Full: mean R",
}


def _path(panel: Axes, rows: pd.DataFrame, outcome: str, index: int, label: str, line: str = "-") -> None:
    """A dot marks the end of a path whose median has filled the beds to the threshold."""
    limits = [(f"{outcome}_q025", f"{outcome}_q975")]
    style.band(panel, rows["date"], rows, style.colour(index), label, limits, outcome, linewidth=1.2, linestyle=line)
    if rows["beds"].iloc[-1] >= round(rows["threshold"].iloc[-1]):
        panel.plot(rows["date"].iloc[-1], rows[outcome].iloc[-1], "o", color=style.colour(index), markersize=3)


def _finish(figure: Figure, paths: pd.DataFrame, label: str, columns: int) -> Figure:
    """The panels share both axes."""
    figure.axes[0].set_ylim(top=HEADROOM * paths["threshold"].max())
    for panel in figure.axes:
        style.count_axis(panel, log=True)
        style.date_axis(panel, 4)
    figure.supylabel(label)
    return style.legend(figure, columns)


def _own(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["group"] == rows["r_from"]]


def beds(paths: pd.DataFrame, model: str, wanted: list[str]) -> Figure:
    """Figures 17 to 21, 26 and 27: a panel for each group and source of R, with four policies."""
    known = list(paths["policy"].unique())
    policies = [name for name in dict.fromkeys([*wanted, *known]) if name in known][:POLICIES_A_PANEL]
    cells = paths[paths["model"] == model].groupby(["group", "r_from"], sort=False)
    figure, axes = style.panels(len(cells), 3, height=1.9, sharex=True, sharey=True)
    for panel, ((group, source), rows) in zip(axes, cells, strict=True):
        for index, name in enumerate(policies):
            _path(panel, rows[rows["policy"] == name], "beds", index, name)
        panel.set_title(f"{group}, R of {source}")
        style.threshold(panel, rows["threshold"].iloc[0])
    return _finish(figure, paths, OUTCOMES["beds"], POLICIES_A_PANEL)


def cascade(paths: pd.DataFrame) -> Figure:
    """Figure 17's lower panels: the first group's whole cascade under each policy."""
    rows = _own(paths[(paths["model"] == "spatial") & (paths["group"] == paths["group"].iloc[0])])
    figure, axes = style.panels(rows["policy"].nunique(), 3, height=1.9, sharex=True, sharey=True)
    for panel, (name, path) in zip(axes, rows.groupby("policy", sort=False), strict=True):
        for index, (outcome, label) in enumerate(OUTCOMES.items()):
            _path(panel, path, outcome, index, label)
        panel.set_title(f"{path['group'].iloc[0]}: {name}")
        style.threshold(panel, path["threshold"].iloc[0])
    return _finish(figure, rows, "People", 3)


def variability(paths: pd.DataFrame) -> Figure:
    """Figures 22 and 25: static against varying R, under the last policy."""
    rows = _own(paths[paths["policy"] == paths["policy"].iloc[-1]])
    figure, axes = style.panels(rows["group"].nunique(), 3, height=2.2, sharex=True, sharey=True)
    for panel, (group, runs) in zip(axes, rows.groupby("group", sort=False), strict=True):
        for index, (model, label) in enumerate(KINDS.items()):
            line = "--" if model.endswith("_mean") else "-"  # A mean's path can lie on top of its model's.
            path = runs[runs["model"] == model]
            weekly = path.filter(like="cases").rolling(7).mean()  # A weekly cycle would hide the gaps between lines.
            _path(panel, path.assign(**weekly), "cases", index, label, line)
        panel.set_title(f"{group}: {runs['policy'].iloc[0]}")
    return _finish(figure, rows, "Cases a day, over the last 7", 4)


def stopping(stops: pd.DataFrame) -> Figure:
    """Figures 23 and 24: the mean day and its 95% interval, by admissions and by beds in use."""
    rows = _own(stops[stops["model"] == "spatial"])
    policies = list(rows["policy"].unique())
    figure, axes = style.panels(rows["group"].nunique(), 3, height=0.3 * len(policies) + 0.4, sharex=True, sharey=True)
    for panel, (group, runs) in zip(axes, rows.groupby("group", sort=False), strict=True):
        place = runs["policy"].map(policies.index)
        for index, (stop, label) in enumerate(STOPS.items()):
            days = runs.rename(columns={f"{stop}_day": f"{stop}_mean"})
            style.intervals(panel, place + 0.3 * index - 0.15, days, style.colour(index), label, f"{stop}_")
        for at, share, last_day in zip(place, runs["occupancy_pct"], runs["last_day"], strict=True):
            if share < 100:
                text = f"beds: {share:.0f}% of runs" if share else f"not by day {last_day}"
                panel.text(0.02, at, text, transform=panel.get_yaxis_transform(), va="center", color=style.GREY)
        panel.set_title(str(group))
    axes[0].set_yticks(range(len(policies)), policies)
    axes[0].set_ylim(len(policies) - 0.5, -0.5)
    for panel in axes[-3:]:
        panel.set_xlabel("Day on which the threshold is passed")
    return style.legend(figure, 2)
