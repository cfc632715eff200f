"""The report of `rtflow variants`: each variant's advantage, and its share over time."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from rtflow.figures import pages, region, wording
from rtflow.figures.chart import Chart, middles
from rtflow.figures.counts import Tables

MOST_CHARTED = 60


def by_size(tables: Tables) -> list[str]:
    return tables["shares"].groupby("region")["sequences"].sum().sort_values(ascending=False).index.tolist()


def charts(tables: Tables, names: list[str]) -> dict[str, Chart]:
    colours = region.colours_of(tables["shares"]["variant"].unique())
    return {name: _chart(own["shares"], colours) for name, own in region.split({"shares": tables["shares"]}, names)}


def _chart(shares: pd.DataFrame, colours: dict[str, str]) -> Chart:
    chart = Chart("Share (%): fitted with its 95% band, and as seen", top=100, rule=50, key=colours)
    seen = 100 * shares["sequences"] / shares.groupby("date")["sequences"].transform("sum")
    for variant, rows in shares.groupby("variant", sort=False):
        dates, colour = rows["date"].to_numpy(), colours[str(variant)]
        chart.add("band", dates, 100 * rows["q975"], colour, 100 * rows["q025"])
        chart.add("line", dates, 100 * rows["share"], colour)
        chart.add("dots", middles(dates, 7), seen[rows.index], colour)
        chart.read(dates, map(wording.day, dates))
        chart.read(dates, (f"{variant}: {share:.0%}" for share in rows["share"].tolist()))
    return chart


def cells(row: Any) -> dict[str, str]:
    """One row of `advantage` in words."""
    share, low, high = map(wording.chance, (row.share, row.share_q025, row.share_q975))
    found = {
        "growth": f"{row.growth_rate:+.3f} ({row.growth_q025:+.3f} to {row.growth_q975:+.3f})",
        "share": share if low == high else f"{share} ({low} to {high})",
        "half": "–",
    }
    if pd.notna(row.half_date):
        last = f"to {wording.day(row.half_q975)}" if pd.notna(row.half_q975) else "at the earliest, and perhaps never"
        found["half"] = f"{wording.day(row.half_date)} ({wording.day(row.half_q025)} {last})"
    if hasattr(row, "r_ratio"):
        found["ratio"] = f"{row.r_ratio:.2f} ({row.r_ratio_q025:.2f} to {row.r_ratio_q975:.2f})"
    return found


def last_date(tables: Tables) -> pd.Timestamp:
    return tables["shares"].dropna(subset="sequences")["date"].max()


def headlines(tables: Tables) -> Iterator[str]:
    """For all regions together, with the commonest variant first."""
    advantage, last = tables["advantage"], last_date(tables)
    together = advantage[advantage["region"] == advantage["region"].iloc[0]]
    for row in together.sort_values("share", ascending=False).itertuples():
        said = cells(row)
        ratio = f", and its R is {said['ratio']} times as high" if "ratio" in said else ""
        passing = "passed" if row.half_date <= last else "would pass"
        half = f" It {passing} half on {said['half']}." if pd.notna(row.half_date) else ""
        growth = f"{row.variant}: growth of {said['growth']} a day against {row.against}{ratio}."
        yield f"{growth} Its share is now {said['share']}.{half}"


def report(tables: Tables, cautions: list[str], notes: list[str]) -> str:
    """`tables` are those of `Variants`."""
    advantage, shares, charted = tables["advantage"], tables["shares"], by_size(tables)[:MOST_CHARTED]
    return pages.render(
        "variants.html",
        last=last_date(tables),
        headlines=list(headlines(tables)),
        cautions=cautions,
        rows=[(row, cells(row)) for row in advantage.itertuples()],
        charts=charts(tables, [name for name in shares["region"].unique() if name in charted]),
        notes=notes[len(cautions) :],
        simulated=False,
    )
