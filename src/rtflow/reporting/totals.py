"""The `counts` table that users see, which shows the counts of a daily file that are totals over a long gap."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rtflow.core.series import SHORTEST_TOTAL
from rtflow.core.types import Array
from rtflow.core.units import unit_of
from rtflow.data.reader.build.cautions import remarks
from rtflow.data.reader.reading import Reading
from rtflow.reporting import gaps
from rtflow.reporting.reports import as_given


def understood(reading: Reading) -> pd.DataFrame:
    """The reading's counts, with its notes brought up to date."""
    counts = with_totals(reading.counts(), reading.notes)
    reading.notes += remarks(counts)
    return counts


def with_totals(counts: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table with each such count's `days`, and without the missing rows that it covers. No count changes."""
    missing, days = counts["count"].isna().to_numpy(), counts["days"].to_numpy().copy()
    covered, found = np.zeros(len(counts), dtype=bool), 0
    if unit_of(counts).is_count and (missing & (days == 1)).any():
        ends = counts["date"].to_numpy().astype("datetime64[D]")
        for rows in counts.groupby("region", sort=False).indices.values():
            if missing[rows].any() and not missing[rows].all():
                known = rows[~missing[rows]]
                lengths = _lengths(counts.iloc[known])
                longer = (lengths > days[known]) & (lengths >= SHORTEST_TOTAL)
                days[known[longer]], found = lengths[longer], found + longer.sum()
                next_known = known[np.searchsorted(known, rows).clip(max=len(known) - 1)]
                covered[rows] = (rows < next_known) & (ends[rows] > ends[next_known] - days[next_known])
    if found:
        notes.append(f"Counts taken as totals over the gap before them, by their size or spacing: {found:,}.")
        return counts.assign(days=days)[~covered].reset_index(drop=True)
    return counts


def _lengths(known: pd.DataFrame) -> Array:
    """The days that each count covers, judged from the absent days alone."""
    _, given = as_given(known)
    given = replace(given, count=np.where(given.count < 0, np.nan, given.count))
    series = gaps.settled(given, real_zeros=np.ones(len(known), dtype=bool)).series
    if len(series.last) < len(given.last):  # A first total took in zeros, which the table must keep.
        kept = np.isin(given.last, series.last[series.count.cumsum() > series.count[series.count > 0][0]])
        return np.where(kept, series.length[np.searchsorted(series.last, given.last)], given.length)
    return series.length
