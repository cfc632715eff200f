"""Table 2, the three claims about the scenarios, and what a reader must be told."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core.summary import POSTERIOR_COLUMNS
from rtflow.studies.reproduction import Finding


def findings(posterior: pd.DataFrame, states: pd.DataFrame, scenarios: pd.DataFrame) -> Iterator[Finding]:
    table = posterior.set_index("parameter")
    for name, spread in states.groupby("compartment")["sd"].mean().items():
        table.loc[f"theta_{name}_last", "sd"] = spread  # The thesis averages this one cell over the weeks.
    for name, row in table.iterrows():
        for cell in POSTERIOR_COLUMNS[1:]:
            yield Finding(f"Table 2: {name}, {cell}", row[cell], row[f"{cell}_mc"], draws=row["ess_bulk"])

    change = {name: rows["expected_change"].to_numpy() for name, rows in scenarios.groupby("scenario")}
    note = "Judged on the expected weekly change, which is free of that week's noise. Ours is"
    if "strict" in change:
        falls = bool((change["strict"] < 0).all())
        yield Finding(
            "Under a lasting lockdown, cases fall every week",
            change["strict"].max(),
            note=f"{note} the largest.",
            holds=falls,
        )
    if "loose" in change:
        turns = bool(change["loose"].max() > 0 > change["loose"][-1])
        last_rise = np.flatnonzero(change["loose"] > 0).max(initial=-1) + 1
        yield Finding(
            "With measures lifted, cases rise, then fall again",
            last_rise,
            note=f"{note} the last week that rises.",
            holds=turns,
        )
    if "gradual" in change:
        late = bool(change["gradual"][-1] > 0 > change["gradual"][:-1].max(initial=-np.inf))
        error = scenarios.loc[scenarios["scenario"] == "gradual", "expected_change_mc"].iloc[-1]
        yield Finding(
            "With gradual opening, cases fall until a slight rise in the last week",
            change["gradual"][-1],
            error,
            f"{note} the last.",
            late,
        )


def caveats(
    inputs: pd.DataFrame, states: pd.DataFrame, sensitivity: pd.DataFrame, scenarios: pd.DataFrame
) -> list[str]:
    """What the results do not say, with this run's numbers."""
    gamma = sensitivity[sensitivity["parameter"] == "gamma"].set_index("case")
    refits = gamma["mean"].filter(like="recoveries").dropna()
    others = " and ".join(f"{value:.3f} with {case}" for case, value in refits.items()) or "not known here for another"
    lowest_s = states.loc[states["compartment"] == "S", "mean"].min()
    known = scenarios.dropna(subset="observed")
    below = (known["observed"] < known["q025"]).groupby(known["week"]).all()
    error = 100 * gamma["week_ahead_error"]
    constant = (
        f"{error['constant policy']:.3f}%" if error.notna()["constant policy"] else "not known, as that fit failed"
    )
    return [
        f"Weekly flows stand in for the sizes of the compartments. So the susceptible share never falls below "
        f"{lowest_s:.2f}, although the scaled cases add up to {inputs['Y_I'].sum():.0%} of the population.",
        f"γ is {gamma['mean'].iloc[0]:.3f}, which implies {1 / gamma['mean'].iloc[0]:.0f} infectious weeks. "
        f"It depends on the assumed factor on recoveries: it is {others}.",
        f"π is assumed, not estimated. With it, the error a week ahead is {error.iloc[0]:.3f}% of the population; "
        f"with a constant π it is {constant}. "
        "The scenarios are no evidence of what policy caused.",
        f"What was then recorded fell below every scenario's 95% band in {below.sum()} of the {len(below)} weeks."
        if len(below)
        else "The data end before the scenarios' first week, so those are not scored.",
    ]
