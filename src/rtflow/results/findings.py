"""The results of `what_if`, `delay` and `variants`."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from rtflow.results.estimates import Regions
from rtflow.results.saving import as_html, as_text, save, tables_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class WhatIf:
    """The tables that `what_if` returns. `policies` is the answer, with a row for each policy and outcome."""

    counts: pd.DataFrame
    nowcast: pd.DataFrame
    forecast: pd.DataFrame
    scenarios: pd.DataFrame
    effects: pd.DataFrame
    policies: pd.DataFrame
    skipped: pd.DataFrame
    notes: list[str]
    count_name: str = ""

    @property
    def _brief(self) -> pd.DataFrame:
        return self.policies[
            ["region", "scenario", "outcome", "total", "peak", "peak_date", "averted", "p_over_capacity"]
        ]

    def __repr__(self) -> str:
        return as_text(self, self._brief)

    def _repr_html_(self) -> str:
        return as_html(self, ["Each policy's effect on R is your assumption. These are medians."], self._brief)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write each table as CSV, and report.html."""
        from rtflow.figures import what_if

        save(Path(folder), self, what_if.report(tables_of(self), self.notes, self.count_name) if report else None)

    def plot(self, region: Regions = None, log: bool = False) -> "Figure":
        """Each outcome under each policy. By default, of the six largest regions."""
        from rtflow.figures import plots

        return plots.policies(tables_of(self), self.count_name, region, log)


@dataclass(frozen=True, repr=False)
class Delays:
    """The tables that `delay` returns, with the chosen family first. It serves as a generation time or a delay."""

    delay: pd.DataFrame
    weights: pd.DataFrame
    families: pd.DataFrame
    intervals: pd.DataFrame
    cautions: list[str]
    notes: list[str]  # These start with the cautions.

    def __repr__(self) -> str:
        return "\n".join([as_text(self, self.delay), *self.cautions])

    def _repr_html_(self) -> str:
        return as_html(self, ["The delay, in days, with 95% intervals.", *self.cautions], self.delay)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write each table as CSV, and report.html."""
        from rtflow.figures import delay

        save(Path(folder), self, delay.report(tables_of(self), self.cautions, self.notes) if report else None)

    def plot(self) -> "Figure":
        """The fit over the data."""
        from rtflow.figures import plots

        return plots.delay(tables_of(self))


@dataclass(frozen=True, repr=False)
class Variants:
    """The tables that `variants` returns."""

    advantage: pd.DataFrame
    shares: pd.DataFrame
    cautions: list[str]
    notes: list[str]  # These start with the cautions.

    def __repr__(self) -> str:
        return "\n".join([as_text(self, self.advantage), *self.cautions])

    def _repr_html_(self) -> str:
        return as_html(self, ["Each variant's growth advantage, a day.", *self.cautions], self.advantage)

    def save(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write each table as CSV, and report.html."""
        from rtflow.figures import variants

        save(Path(folder), self, variants.report(tables_of(self), self.cautions, self.notes) if report else None)

    def plot(self, region: Regions = None) -> "Figure":
        """Each variant's share. By default, in all regions together and in the largest."""
        from rtflow.figures import plots

        return plots.shares(tables_of(self), region)
