"""An estimate on the terminal: a few lines for each region, or a short table if there are many."""

from collections.abc import Iterator

import pandas as pd

from rtflow.figures import wording
from rtflow.figures.answer import Answer

MOST_IN_FULL, TABLE_ROWS = 6, 15
LONGEST_NAME = 28


def lines(answer: Answer) -> Iterator[str]:
    many = len(answer.summary) > MOST_IN_FULL
    yield from answer.lines() if answer.total > 1 else answer.lines()[:1]
    yield ""
    yield from _table(answer) if many else _in_full(answer)
    yield from skipped(answer.skipped)


def aligned(cells: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ("  ".join(map(str.ljust, line, widths)).rstrip() for line in cells)


def skipped(table: pd.DataFrame) -> Iterator[str]:
    for (model, reason), rows in table.groupby(["model", "reason"], sort=False):
        yield f"{wording.some(rows['region'].tolist())} ({model}): skipped. {reason}"


def _in_full(answer: Answer) -> Iterator[str]:
    for row in answer.summary.sort_values("region", kind="stable").itertuples():
        yield f"{row.region} ({row.model}), {row.date:%Y-%m-%d}"
        if pd.isna(row.mean):
            yield "  R and trend: not estimated"
        else:
            chance = "" if row.trend_category == "unknown" else f"; chance above 1: {wording.chance(row.p_above_1)}"
            yield f"  R {wording.r_interval(row)}{chance}"
            yield f"  Trend: {wording.trend(row)}"
        if pd.notna(row.next_week):
            yield f"  Next week: {wording.next_week(row, name=answer.count_name)}"
        if row.note:
            yield f"  Note: {row.note}"


def _table(answer: Answer) -> Iterator[str]:
    cells = [["region", "model", "trend", "R (95% interval)", "next week (90% interval)"]]
    for row in answer.rows.head(TABLE_ROWS).itertuples():
        r = wording.r_interval(row, level=False) if pd.notna(row.mean) else "-"
        ahead = wording.next_week(row, level=False) if pd.notna(row.next_week) else "-"
        cells.append([row.region[:LONGEST_NAME] + " *" * bool(row.note), row.model, row.trend_category, r, ahead])
    yield from aligned(cells)
    if (more := len(answer.rows) - TABLE_ROWS) > 0:
        yield f"... and {more:,} more in summary.csv."
    if answer.cautions:
        yield "\n* Cautions:"
    for text, regions in list(answer.cautions.items())[:TABLE_ROWS]:
        yield f"  {wording.some(regions)}: {text}."
    if (more := len(answer.cautions) - TABLE_ROWS) > 0:
        yield f"  ... and {more:,} more in summary.csv."
