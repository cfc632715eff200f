"""The report of `rtflow delay`: the fit over the data, and each family's values."""

import numpy as np

from rtflow.figures import marks, pages
from rtflow.figures.chart import Chart
from rtflow.figures.counts import REPORTED, Tables

QUANTITIES = {"mean": "Mean", "sd": "sd", "median": "Median", "q95": "95% point", "q975": "97.5% point"}
FAINTEST = 0.002  # of the highest value. The chart ends where the rest lie under it.


def chart(tables: Tables) -> Chart:
    rows, family = tables["intervals"], tables["delay"]["family"].iloc[0]
    heights = rows[["pairs", "fitted", "all_seen"]].max(axis=1)
    rows = rows.iloc[: np.flatnonzero(rows["all_seen"] >= FAINTEST * rows["all_seen"].max())[-1] + 2]
    days = rows["lag"].to_numpy().astype("datetime64[D]")
    found = Chart("Pairs, by the days between their events", is_numbered=True, key={"pairs": REPORTED})
    found.add("bars", days, rows["pairs"], REPORTED)
    lines = {f"the {family}": "fitted"}
    if not np.allclose(rows["fitted"], rows["all_seen"], atol=0.01 * heights.max()):
        lines = {f"the {family}, as it would be seen": "fitted", "the delay itself": "all_seen"}
    for at, (name, column) in enumerate(lines.items()):
        found.add("line", days, rows[column], marks.colour(at))
        found.key[name] = marks.colour(at)
    found.make_room(heights)
    found.read(days, (f"{row.lag} days · {row.pairs:.0f} pairs · fit {row.fitted:.1f}" for row in rows.itertuples()))
    return found


def values(tables: Tables) -> dict[str, dict[str, str]]:
    """By family and quantity, with the 95% interval."""
    found: dict[str, dict[str, str]] = {}
    for row in tables["delay"].itertuples():
        found.setdefault(row.family, {})[row.quantity] = f"{row.value:.2f} ({row.q025:.2f} to {row.q975:.2f})"
    return found


def headline(tables: Tables) -> str:
    family, shown = next(iter(values(tables).items()))
    return f"By the {family}, in days and with 95% intervals: mean {shown['mean']}, sd {shown['sd']}."


def report(tables: Tables, cautions: list[str], notes: list[str]) -> str:
    """`tables` are those of `Delays`."""
    return pages.render(
        "delay.html",
        headline=headline(tables),
        cautions=cautions,
        chart=chart(tables),
        quantities=QUANTITIES,
        values=values(tables),
        fits=tables["families"].set_index("family")["log_likelihood"].to_dict(),
        notes=notes[len(cautions) :],
        simulated=False,
    )
