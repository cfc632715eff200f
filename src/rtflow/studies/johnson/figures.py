"""Johnson et al.'s figures."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from rtflow.figures import style

NINETY = [("q05", "q95")]
TARGETS = {
    ("hindsight", "sampled"): "infections, in hindsight",
    ("hindsight", "raw"): "reports, in hindsight",
    ("real_time", "raw"): "reports, in real time",
}


def _label(model: object) -> str:
    return "No superspreading" if model == "cori" else str(model).replace("=", " = ")


def coverage(table: pd.DataFrame, ranks: pd.DataFrame) -> Figure:
    """Figure 1, and simulation-based calibration."""
    figure, (for_r, for_momentum, width, calibration) = style.panels(4, 2, height=2.5)
    for index, (r, rows) in enumerate(table.groupby("r")):
        for_r.semilogx(rows["k"], rows["coverage"], "o-", color=style.colour(index), label=f"R = {r:g}")
        style.band(
            for_momentum,
            rows["k"],
            rows,
            style.colour(index),
            None,
            [("momentum_low", "momentum_high")],
            "momentum_coverage",
        )
        width.semilogx(rows["k"], rows["width"], "o-", color=style.colour(index))
    lowest = min(0.6, table["coverage"].min() - 0.05)
    for panel, title in (
        (for_r, "Coverage of R"),
        (for_momentum, "Coverage of θ (band: over days)"),
        (width, "Width for R"),
    ):
        panel.set(
            title=title,
            xlabel="Dispersion k",
            xscale="log",
            ylim=(0, None) if panel is width else (lowest, 1),
        )
        style.plain_log_labels(panel)
    for index, ((k, initial), rows) in enumerate(ranks.groupby(["k", "initial"])):
        label = f"k = {k:g}, from {initial:g} a day"
        calibration.plot(rows["rank"], rows["runs"] / rows["runs"].mean(), color=style.colour(index + 3), label=label)
    calibration.set(title="Calibration", xlabel="Rank of the true R", ylabel="Runs over expected", ylim=(0, 2))
    for panel, level in ((for_r, 0.9), (for_momentum, 0.9), (calibration, 1)):
        style.threshold(panel, level)
    return style.mark_simulated(style.legend(figure))


def draws(example: pd.DataFrame) -> Figure:
    """Figure 2."""
    figure, axes = style.panels(example["parameter"].nunique(), 7, height=1.2)
    for panel, (name, rows) in zip(axes, example.groupby("parameter", sort=False), strict=True):
        sns.kdeplot(rows, x="value", cut=0, fill=True, color=style.BLUE, label="Draws", ax=panel)
        panel.axvline(rows["truth"].iloc[0], color=style.VERMILION, label="True value")
        panel.set(title=name, yticks=[], xlabel="", ylabel="")
        panel.locator_params(axis="x", nbins=2)
    return style.mark_simulated(style.legend(figure))


def histories(infections: pd.DataFrame) -> Figure:
    """Figure 3."""
    figure, axes = style.panels(infections["region"].nunique(), 1, height=2, sharex=True)
    for panel, (region, rows) in zip(axes, infections.groupby("region", sort=False), strict=True):
        panel.plot(rows["date"], rows["count"], ".", color=style.GREY, markersize=3, label="Reports")
        panel.plot(
            rows["date"], rows["count"].rolling(7, center=True).mean(), color=style.BLACK, label="7-day mean of reports"
        )
        style.band(panel, rows["date"], rows, style.BLUE, "Sampled infections", centre="q50")
        panel.set_title(str(region))
        style.count_axis(panel, "People a day", log=True)
        style.date_axis(panel, 9)
    return style.legend(figure)


def forecasts(weeks: pd.DataFrame) -> Figure:
    """Figures 4 and 5, beside the reports that the paper's headline rests on, and the same in real time."""
    figure, axes = style.panels(3 * weeks["region"].nunique(), 3, height=2.3, sharex=True, sharey="row")
    for index, (region, both) in enumerate(weeks.groupby("region", sort=False)):
        for panel, ((mode, target), title) in zip(axes[3 * index :], TARGETS.items(), strict=False):
            rows = both[(both["mode"] == mode) & (both["target"] == target)]
            for order, (model, fit) in enumerate(rows.groupby("model", sort=False)):
                style.band(
                    panel,
                    pd.to_datetime(fit["origin"]),
                    fit,
                    style.colour(order),
                    _label(model),
                    NINETY,
                    "q50",
                    linewidth=0.8,
                )
            panel.plot(pd.to_datetime(fit["origin"]), fit["observed"], ".", color=style.BLACK, label="What happened")
            panel.set_title(f"{region}: {title}")
        style.count_axis(axes[3 * index], "Total in the next week", log=True)
    style.date_axis(axes[-1], 5)
    return style.legend(figure)


def reproduction_number(rt: pd.DataFrame) -> Figure:
    """Figures 6 and 7, with the probability that R exceeds 1."""
    rt = rt[rt["mode"] == "hindsight"]
    figure, axes = style.panels(2 * rt["region"].nunique(), 2, height=2.2, sharex=True, width_ratios=[3, 2])
    for index, (region, rows) in enumerate(rt.groupby("region", sort=False)):
        estimate, chance = axes[2 * index : 2 * index + 2]
        for order, (model, fit) in enumerate(rows.groupby("model", sort=False)):
            style.band(estimate, fit["date"], fit, style.colour(order), _label(model), NINETY, linewidth=1)
            chance.plot(fit["date"], fit["p_above_1"], color=style.colour(order))
        style.threshold(estimate)
        estimate.set(title=region, ylabel="R")
        chance.set(ylabel="Probability that R > 1", ylim=(-0.03, 1.03))
    style.date_axis(axes[-1])
    return style.legend(figure)


def one_day(densities: pd.DataFrame, widths: pd.DataFrame) -> Figure:
    """Figure 8, the posterior of eq. 4.5, and the width law."""
    figure, (on_r, on_share, posterior, law) = style.panels(4, 2, height=2.6)
    for index, (curve, rows) in enumerate(densities.groupby("curve", sort=False)):
        panel, dashes = (on_r if index < 2 else posterior), ("-", "--")[index % 2]
        panel.plot(rows["r"], rows["density"], dashes, color=style.colour(index % 2), label=str(curve).capitalize())
        if index < 2:
            on_share.plot(rows["share"], rows["share_density"], dashes, color=style.colour(index))
    on_r.set(title="Priors on R", xlabel="R", ylabel="Density", xlim=(0, 8))
    on_share.set(title="Priors on R / (R + k)", xlabel="R / (R + k)", ylabel="Density", xlim=(0.85, 1))
    posterior.set(title="After a steady 20 cases a day", xlabel="R", ylabel="Density", xlim=(0, 3))
    for index, (k, rows) in enumerate(widths.groupby("k")):
        law.loglog(
            rows["k_times_cases"], rows["width"], "o", markersize=3, color=style.colour(index + 2), label=f"k = {k:g}"
        )
    line = widths.sort_values("k_times_cases")
    law.loglog(line["k_times_cases"], line["law"], color=style.BLACK, linewidth=0.8, label="Eq. 1.1")
    law.set(title="Width of the 90% interval", xlabel="k times the cases in the window", ylabel="Width")
    style.plain_log_labels(law)
    for panel in (on_r, posterior, law):
        panel.legend()
    return figure
