"""The models side by side."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from rtflow.core.summary import is_shown
from rtflow.figures import style

# With many cases `regional` gives almost what `cori` does, so it is drawn broad and beneath, and both show.
BENEATH: dict[str, dict[str, Any]] = {"regional": {"linewidth": 4, "markersize": 11, "zorder": 1.5}}


def models(rt: pd.DataFrame, table: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(style.WIDTH, 6.4), layout="constrained")
    axes = figure.subplot_mosaic("aaabbb;ccddee")
    names, rt = list(table["model"].unique()), rt[is_shown(rt) & (rt["day"] >= 14)]
    for key, kind in (("a", "simulated"), ("b", "real")):
        regions = rt.loc[rt["series"] == kind, "region"].unique()
        example = rt[rt["region"] == regions[len(regions) // 2]]
        for model, rows in example.groupby("model", sort=False):
            style.band(
                axes[key],
                rows["date"],
                rows,
                style.colour(names.index(model)),
                str(model),
                [("q05", "q95")],
                **{"linewidth": 1, **BENEATH.get(str(model), {})},
            )
        if kind == "simulated":
            truth = example.drop_duplicates("date").sort_values("date")
            axes[key].plot(truth["date"], truth["true_r"], "--", color=style.BLACK, label="True R")
        axes[key].set(title=example["region"].iloc[0], ylabel="R")
        style.threshold(axes[key])
        style.date_axis(axes[key])
    simulated, real = (table[table["series"] == kind] for kind in ("simulated", "real"))
    for model, rows in simulated.groupby("model", sort=False):
        sizes = rows["label"].str.extract(r"([\d,]{2,}|\d)")[0]
        for key, column in (("c", "r_error"), ("d", "r_cover90")):
            axes[key].plot(
                sizes, rows[column], "o-", color=style.colour(names.index(model)), **BENEATH.get(str(model), {})
            )
    axes["c"].set(title="Simulated: mean error in R", xlabel="Cases a day", ylim=(0, None))
    axes["d"].set(title="Simulated: coverage of 90% intervals", xlabel="Cases a day", ylim=(0, 1.02))
    style.threshold(axes["d"], 0.9)
    axes["e"].barh(real["model"], real["log_wis"], color=[style.colour(names.index(model)) for model in real["model"]])
    axes["e"].set(title="Real: forecast score", xlabel="Lower is better")
    axes["e"].invert_yaxis()
    return style.legend(figure, 6)
