"""Perriens's figures."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from rtflow.figures import style

SYMBOLS = {
    "beta": "β",
    "gamma": "γ",
    "R0": "R0",
    "kappa": "κ",
    "lambda_I": "λ for infections",
    "lambda_R": "λ for removals",
}
COMPARTMENTS = {"S": ("Susceptible", style.GREEN), "I": ("Infected", style.VERMILION), "R": ("Removed", style.BLUE)}


def data(daily: pd.DataFrame, inputs: pd.DataFrame, population: float) -> Figure:
    """Figures 1 and 2."""
    figure, (raw, scaled) = style.panels(2)
    raw.plot(daily["date"], daily["confirmed"], color=style.VERMILION, linewidth=0.8, label="Infections")
    raw.plot(daily["date"], daily["recovered"] + daily["deaths"], color=style.BLUE, linewidth=0.8, label="Removals")
    for name in "IR":
        scaled.plot(inputs["date"], population * inputs[f"Y_{name}"], color=COMPARTMENTS[name][1])
    repaired = inputs[inputs["flag"] != ""]
    scaled.plot(repaired["date"], population * repaired["Y_R"], "x", color=style.BLACK, label="Repaired week")
    for panel, title, unit in ((raw, "As reported", "People a day"), (scaled, "Scaled up", "People a week")):
        panel.set_title(title)
        style.count_axis(panel, unit)
        style.date_axis(panel)
    return style.legend(figure)


def sir(curves: pd.DataFrame) -> Figure:
    """Figure 3."""
    figure, (panel,) = style.panels(1, height=2.4)
    for name, (label, colour) in COMPARTMENTS.items():
        panel.plot(curves["time"], curves[name], color=colour, label=label)
    panel.set(xlabel="Time", ylabel="Share of people")
    return style.mark_simulated(style.legend(figure))


def policies(inputs: pd.DataFrame, scenarios: pd.DataFrame) -> Figure:
    """Figures 5 and 6."""
    figure, (panel,) = style.panels(1)
    panel.step(inputs["date"], inputs["pi"], color=style.BLACK, label="Assumed in the fit")
    for name, rows in scenarios.groupby("scenario", sort=False):
        joined = pd.concat([inputs.tail(1), rows])
        panel.step(joined["date"], joined["pi"], label=str(name).capitalize())
    panel.set(ylabel="π, with vaccination", ylim=(0, 1))
    style.date_axis(panel, 8)
    return style.legend(figure)


def joint(draws: pd.DataFrame) -> Figure:
    """Figures 7 and 9."""
    figure, axes = style.panels(6, 3, height=2.3)
    for panel, (across, up) in zip(axes, (("beta", "gamma"), ("R0", "gamma"), ("R0", "beta")), strict=False):
        sns.kdeplot(draws, x=across, y=up, fill=True, levels=6, gridsize=60, color=style.BLUE, ax=panel)
        panel.set(xlabel=SYMBOLS[across], ylabel=SYMBOLS[up], title=f"Correlation {draws[across].corr(draws[up]):.2f}")
    for panel, (name, (label, colour)) in zip(axes[3:], COMPARTMENTS.items(), strict=True):
        sns.kdeplot(x=100 * draws[f"next_{name}"], fill=True, color=colour, ax=panel)
        panel.set(xlabel=f"{label} next week (%)", ylabel="Density")
        panel.locator_params("x", nbins=4)
    return figure


def traces(draws: pd.DataFrame) -> Figure:
    """Figures 8 and 16."""
    figure, axes = style.panels(2 * len(SYMBOLS), 2, height=1.3, width_ratios=[2, 1])
    for index, (name, symbol) in enumerate(SYMBOLS.items()):
        trace, density = axes[2 * index : 2 * index + 2]
        for chain, rows in draws.groupby("chain"):
            trace.plot(rows["draw"], rows[name], linewidth=0.5, label=f"Chain {chain}")
            sns.kdeplot(rows, x=name, cut=0, linewidth=0.8, ax=density)
        density.set(xlabel="", ylabel="", yticks=[])
        style.count_axis(trace, symbol)
        density.xaxis.set_major_formatter(style.compact)
    axes[-2].set_xlabel("Draw")
    axes[-1].set_xlabel("Value")
    return style.legend(figure)


def latent(inputs: pd.DataFrame, states: pd.DataFrame, future: pd.DataFrame) -> Figure:
    """Figures 10, 11 and 15: the fitted weeks, then the last scenario."""
    figure, axes = style.panels(2)
    last = future[future["scenario"] == future["scenario"].iloc[-1]]
    for panel, name in zip(axes, "IR", strict=True):
        for table, colour, label in (
            (states, style.BLUE, "Fitted"),
            (last, style.VERMILION, f"Scenario: {last['scenario'].iloc[0]}"),
        ):
            rows = table[table["compartment"] == name]
            style.band(panel, rows["date"], 100 * rows[["mean", "q025", "q975"]], colour, label)
        panel.plot(inputs["date"], 100 * inputs[f"Y_{name}"], ".", color=style.BLACK, label="Scaled data")
        panel.set(title=COMPARTMENTS[name][0], ylabel="% of people")
        style.date_axis(panel)
    return style.legend(figure)


def forecasts(inputs: pd.DataFrame, scenarios: pd.DataFrame, population: float) -> Figure:
    """Figures 12 to 14, with what was then recorded."""
    figure, axes = style.panels(scenarios["scenario"].nunique(), 3, sharey=True, sharex=True)
    recent = inputs.tail(12)
    for panel, (name, rows) in zip(axes, scenarios.groupby("scenario", sort=False), strict=True):
        style.band(panel, rows["date"], rows, style.BLUE, "Forecast", [("q025", "q975"), ("q25", "q75")])
        panel.plot(recent["date"], population * recent["Y_I"], ".", color=style.GREY, label="Scaled data")
        panel.plot(rows["date"], rows["observed"], "^", color=style.BLACK, markersize=3, label="Recorded later")
        panel.set_title(str(name).capitalize())
    style.count_axis(axes[0], "Probable cases a week")
    style.date_axis(axes[0], 4)
    return style.legend(figure)


def sensitivity(table: pd.DataFrame) -> Figure:
    """The posterior under each assumption."""
    figure, axes = style.panels(4, height=2, sharey=True)
    table = table.assign(case=table["case"] + np.where(table["flag"] == "", "", "\n(did not converge)"))
    axes[0].set_yticks(range(table["case"].nunique()), table["case"].unique())
    for panel, name in zip(axes, ("R0", "gamma", "beta", "kappa"), strict=True):
        rows = table[table["parameter"] == name]
        style.intervals(panel, range(len(rows)), rows, style.BLUE, name)
        panel.set_xlabel(SYMBOLS[name])
        panel.xaxis.set_major_formatter(style.compact)
    axes[0].set_ylim(table["case"].nunique() - 0.5, -0.5)
    return figure
