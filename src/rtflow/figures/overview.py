"""The small charts in the overview's rows: a strip of the heat map of R, and the shape of the counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from rtflow.core.summary import is_shown
from rtflow.core.units import unit_of
from rtflow.figures import svg

CELLS = 26  # weeks, or days of a young series
YOUNG = 56  # days


def needed(table: pd.DataFrame, end: pd.Timestamp) -> pd.Series:
    """The rows of `counts` or `rt` that an overview may use."""
    age = (end - table["date"]).dt.days
    return (age < 7 * CELLS) & ((age % 7 == 0) | (age < CELLS) | ("count" in table))


@dataclass(frozen=True)
class Overview:
    """All rows share one span of dates, which has `CELLS` steps of so many days."""

    end: pd.Timestamp
    step: int

    @classmethod
    def of(cls, counts: pd.DataFrame, end: pd.Timestamp) -> "Overview":
        is_young = (end - counts["date"].min()).days < YOUNG and counts["days"].median() == 1
        return cls(end, 1 if is_young else 7)

    @property
    def start(self) -> pd.Timestamp:
        return self.end - pd.Timedelta(days=self.step * (CELLS - 1))

    def strips(self, rt: pd.DataFrame) -> dict[tuple[str, str], Markup]:
        """By model and region."""
        rt = rt[rt["date"].isin(pd.date_range(self.start, self.end, periods=CELLS))]
        grid = self._grid(rt[is_shown(rt)], ["model", "region"], "mean")
        return dict(zip(grid.index, map(svg.strip, grid.to_numpy(float)), strict=True))

    def sparklines(self, counts: pd.DataFrame) -> dict[str, Markup]:
        counts = counts[(counts["date"] > self.start - pd.Timedelta(days=self.step)) & (counts["count"] >= 0)]
        counts = counts.assign(days=1) if unit_of(counts).is_level else counts
        grid = self._grid(counts, ["region"], "count", "sum") / self._grid(counts, ["region"], "days", "sum")
        return dict(zip(grid.index, map(svg.sparkline, grid.to_numpy(float)), strict=True))

    def _grid(self, table: pd.DataFrame, keys: list[str], column: str, joined: str = "mean") -> pd.DataFrame:
        cell = CELLS - 1 - (self.end - table["date"]).dt.days // self.step
        return (
            table.groupby([*keys, cell.rename("cell")])[column].agg(joined).unstack().reindex(columns=np.arange(CELLS))
        )
