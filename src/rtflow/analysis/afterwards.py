"""What is worked out from an estimate only when it is asked for: its past forecasts' scores, and its draws."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from rtflow.analysis import origins, run
from rtflow.analysis.backtest import backtest
from rtflow.analysis.fits import fits
from rtflow.analysis.options import ModelOptions
from rtflow.analysis.together import Leanings, pooled_draws
from rtflow.core.draws import for_arviz, posterior_dataset
from rtflow.core.errors import FitError, InputError
from rtflow.data.reader.reading import Reading
from rtflow.models.estimators.registry import ESTIMATORS
from rtflow.reporting.nowcast.counts import settled, with_nowcast
from rtflow.reporting.nowcast.stage import Nowcast
from rtflow.reporting.signals import together

PAST_WEEKS, PAST_REGIONS = 10, 4  # Forty fits, which keep a report waiting for about two seconds.


def sample_of(reading: Reading, counts: pd.DataFrame) -> Reading:
    """A few regions, spread evenly from the small to the large."""
    by_size = counts.groupby("region")["count"].sum().sort_values(kind="stable").index
    return reading.of_regions(by_size[((np.arange(PAST_REGIONS) + 0.5) * len(by_size) / PAST_REGIONS).astype(int)])


@dataclass(frozen=True)
class Inputs:
    """What an estimate was made from, beyond its `counts`. `sample` is the file's part that `sample_of` chose."""

    options: ModelOptions
    nowcast: Nowcast | None
    sample: Reading
    cores: int
    further: pd.DataFrame | None = None  # the rows of further signals
    leanings: Leanings = field(default_factory=dict)

    def past_scores(self, counts: pd.DataFrame) -> dict[str, Any] | None:
        """A short backtest's `scores`, with its `regions`, its `origins` and whether the file has `versions`."""
        models = [name for name in self.options.models if not ESTIMATORS[name].slow]
        if not models or self.options.horizon < 7:
            return None
        try:
            past = origins.recent(self.sample, counts, PAST_WEEKS)
        except InputError:  # The file's early rows cannot be read alone. `rtflow backtest` says why.
            return None
        options, final = replace(self.options, model=models, pool=False), settled(counts, self.nowcast)
        found = backtest(self.sample, past, final, options, self.cores)
        return {
            "scores": found["scores"],
            "regions": sorted(set(found["forecast"]["location"])),
            "origins": [each.origin for each in past],
            "versions": self.sample.has_vintages,
        }

    def draws(self, counts: pd.DataFrame, rt: pd.DataFrame) -> Any:
        """An ArviZ object for the one model and region whose rows of `rt` are given. The fit is made again."""
        name, model = rt["region"].iloc[0], rt["model"].iloc[0]
        counts = counts if ESTIMATORS[model].pooled else counts[counts["region"] == name]
        rows = with_nowcast(counts, self.nowcast)
        if self.further is not None:
            rows = together(rows, [self.further[self.further["region"] == name]])
        jobs = run.jobs(rows, replace(self.options, model=model))
        region, shared = next(job for job in jobs if job.name == name).prepared()
        with threadpool_limits(1), np.errstate(all="ignore"):
            found = fits(name, model, region.task(model, self.options, shared), region.reports.shift, self.options)
        if found.failed:
            raise FitError(f"The fit of {model} to {name!r} did not converge, so it has no draws to give.")
        about = {"model": model, "region": name, "assumed": " ".join(self.options.described())}
        dates = {"date": rt["date"].to_numpy()}
        draws = pooled_draws(np.vstack(found.r_draws()), rt, self.leanings, self.options, found.rng)
        posterior = posterior_dataset({"R": draws[None]}, {"R": ["date"]}, dates, about)
        return for_arviz(posterior.assign_coords(flag=("date", rt["flag"].tolist())))
