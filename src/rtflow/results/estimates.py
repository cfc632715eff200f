"""The results of `estimate`, `backtest` and `nowcast`."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from rtflow.analysis.afterwards import Inputs
from rtflow.analysis.origins import known_on
from rtflow.core.errors import InputError
from rtflow.data.reader.options import listed
from rtflow.forecast import trends
from rtflow.results.saving import as_html, as_text, save, tables_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Regions = str | Sequence[str] | None


@dataclass(frozen=True, repr=False)
class Estimates:
    """The tables that `estimate` returns. `notes` says what the reader chose."""

    counts: pd.DataFrame
    rt: pd.DataFrame
    forecast: pd.DataFrame
    summary: pd.DataFrame
    outliers: pd.DataFrame
    skipped: pd.DataFrame
    notes: list[str]
    nowcast: pd.DataFrame = field(default_factory=pd.DataFrame)
    count_name: str = ""
    _inputs: Inputs | None = None
    origins: pd.DataFrame = field(default_factory=lambda: known_on([]))
    signals: pd.DataFrame = field(default_factory=pd.DataFrame)
    together: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        return as_text(self, self.summary.drop(columns="note"))

    def _repr_html_(self) -> str:
        from rtflow.figures import notebook

        return notebook.estimates(tables_of(self), self.notes, self.count_name)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write each table as CSV, and report.html. If any cannot be written, none replaces an earlier file."""
        page = None
        if report:
            from rtflow.figures.analyst import analyst_report

            past = self._inputs.past_scores(self.counts) if self._inputs else None
            page = analyst_report(
                tables_of(self), self.notes, self.count_name, past, cores=self._inputs.cores if self._inputs else 1
            )
        save(Path(folder), self, page)

    def plot(self, region: Regions = None, log: bool = False) -> "Figure":
        """The counts with their fit and forecast, beside R. By default, of the six largest regions."""
        from rtflow.figures import plots

        return plots.estimates(tables_of(self), self.notes, self.count_name, region, log)

    def to_arviz(self, region: str | None = None, model: str | None = None) -> Any:
        """One fit's draws of R by date, in ArviZ's format. Name the region and model if there are several."""
        rt = self.rt
        for column, name in (("region", region), ("model", model)):
            known = rt[column].unique().tolist()
            if name not in known and (name is not None or len(known) != 1):
                raise InputError(f"Choose a {column} that was fitted: {listed(known) or 'there is none'}.")
            rt = rt if name is None else rt[rt[column] == name]
        if self._inputs is None:
            raise InputError("Only the result of `estimate` has draws.")
        return self._inputs.draws(self.counts, rt)


@dataclass(frozen=True, repr=False)
class Backtest:
    """The tables that `backtest` returns."""

    forecast: pd.DataFrame
    scores: pd.DataFrame
    skipped: pd.DataFrame
    notes: list[str]
    count_name: str = ""
    _final: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["region", "date", "days", "count"]))
    origins: pd.DataFrame = field(default_factory=lambda: known_on([]))
    trend: pd.DataFrame = field(default_factory=trends.empty)

    def __repr__(self) -> str:
        return as_text(self, self.scores)

    def _repr_html_(self) -> str:
        return as_html(self, ["Past forecasts, scored against what came."], self.scores)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write each table as CSV, and report.html."""
        from rtflow.figures.backtest import backtest_report

        tables = tables_of(self) | {"counts": self._final, "outcomes": trends.outcomes(self.trend, self._final)}
        save(Path(folder), self, backtest_report(tables, self.notes, self.count_name) if report else None)

    def plot(self, region: Regions = None, log: bool = False) -> "Figure":
        """The nearest and the farthest forecasts, against what came. By default, of the six largest regions."""
        from rtflow.figures import plots

        return plots.backtest(tables_of(self) | {"counts": self._final}, self.notes, self.count_name, region, log)


@dataclass(frozen=True, repr=False)
class Nowcasts:
    """The tables that `nowcast` returns."""

    counts: pd.DataFrame
    nowcast: pd.DataFrame
    summary: pd.DataFrame
    scores: pd.DataFrame
    notes: list[str]
    count_name: str = ""

    def __repr__(self) -> str:
        return as_text(self, self.summary)

    def _repr_html_(self) -> str:
        return as_html(self, ["What the last week is expected to come to."], self.summary)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write each table as CSV, and report.html."""
        from rtflow.figures.nowcast import nowcast_report

        save(Path(folder), self, nowcast_report(tables_of(self), self.notes, self.count_name) if report else None)

    def plot(self, region: Regions = None, log: bool = False) -> "Figure":
        """The counts as reported, and what is still expected. By default, of the six largest regions."""
        from rtflow.figures import plots

        return plots.nowcasts(tables_of(self), self.count_name, region, log)
