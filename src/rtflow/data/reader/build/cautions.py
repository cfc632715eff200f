"""What a user should know about a `counts` table, such as that its numbers may be no new cases."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.data.cleaning import has
from rtflow.data.reader.build.records import Records
from rtflow.data.reader.describe import headings
from rtflow.data.reader.options import ReadOptions

CAUTIONS = {
    "not_counts": "the numbers look like rates or averages, not counts, so the intervals may be far too narrow or wide",
    "rolling_total": (
        "the counts look like rolling totals, which hold each case several times, so the forecast is too high and R "
        "is late and too sure"
    ),
    "holds_imports": (
        "the count is called a total, and R is too high if it holds the imported cases: "
        "pass --includes-imported or --no-includes-imported"
    ),
}


def of_counts(found: Records, rows: pd.DataFrame, step: int, options: ReadOptions) -> list[str]:
    """The cautions that apply, whether or not the user named the column. `step` is the days between counts."""
    if "flag" in rows:  # rtflow's own table
        return [name for name in CAUTIONS if has(rows["flag"], name).any()]
    heading = found.heading
    if not found.value_unit.is_count:  # A model that needs counts may take a heading's rate in whole numbers for those.
        return ["not_counts"] * (
            found.value_unit.name == "rate" and not options.unit and not (rows["count"] % 1 > 0).any()
        )
    is_daily = step == 1 and rows["region"].value_counts().max() > max((rows["day"].max() - rows["day"].min()) / 2, 7)
    if is_daily and headings.WEEKLY.search(heading) and not options.count:
        raise InputError(
            f"its dates are daily, but {heading!r} sounds like a rolling total, which counts each case seven "
            "times. If it holds each day's new cases, name it with --count."
        )
    shown = rows["count"] > 0
    if "suppressed" in rows:
        shown &= rows["suppressed"] == 0
    is_rate = headings.RATES.search(heading) or (rows.loc[shown, "count"] % 1 != 0).mean() > 0.5
    is_rolling = is_daily and headings.either(headings.ROLLING, headings.WEEKLY).search(heading)
    is_total = headings.WHOLE.search(heading) and "local" not in heading
    could_hold = "imported" in rows and not (rows["imported"] > rows["count"]).any()
    applies = {
        "not_counts": is_rate,
        "rolling_total": is_rolling and not is_rate,
        "holds_imports": is_total and could_hold and options.includes_imported is None,
    }
    return [name for name in CAUTIONS if applies[name]]


def remarks(table: pd.DataFrame) -> Iterator[str]:
    counts = table["count"].to_numpy()
    unknown = np.isnan(counts)
    opening, quiet, hidden = (has(table["flag"], name) for name in ("opening_total", "quiet", "suppressed"))
    if unknown.any():
        yield f"Missing counts: {unknown.sum():,}. They are not taken as zero, unless you pass --missing zero."
        if unknown.sum() >= 4 and table["days"].max() == 1 and table["date"][~unknown].dt.day_of_week.nunique() < 7:
            yield "Some weekdays never have a count. If the next count includes them, pass --missing accumulate."
    if (counts < 0).any():
        yield f"Negative corrections: {(counts < 0).sum():,}. The models treat those days as missing."
    if opening.any():
        yield f"Series that open with a large running total: {opening.sum():,}. The models treat that day as missing."
    if quiet.any():
        yield f"The dates from {table['date'][quiet].min():%Y-%m-%d} to --end have no rows, and so no cases."
    if hidden.any():
        yield f"Suppressed counts: {hidden.sum():,}. Each is flagged, and taken as the middle of its range."
    if (under := has(table["flag"], "below_limit")).any():
        yield f"Samples under the limit of detection: {under.sum():,}. Each says only that it lay under it."
    if "unit" in table:
        return
    doubts = [text for name, text in CAUTIONS.items() if has(table["flag"].iloc[:1], name).any()]
    yield from (f"Caution: {text}." for text in doubts)
    if (counts[~unknown & ~hidden] % 1 != 0).any():
        yield "Some counts are not whole numbers. If they are percentages or rates, pass --unit."
    if "tests" in table:
        yield "R follows the share of tests that are positive. A forecast is of cases at the last week's testing."
        if (unusable := ~unknown & ~(table["tests"] >= np.maximum(counts, 1))).any():
            yield f"Counts with no tests, or with fewer than cases: {unusable.sum():,}. They are treated as missing."
