"""The momentum sampler beside the paper's, and the time for one mode's fits."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from common import CONFIG, Result, cpu_timed, source

from rtflow.core.diagnostics import bulk_ess
from rtflow.data.reader.jhu import country_increments, read_jhu
from rtflow.models.momentum import sampler
from rtflow.studies.johnson import fits

STATED = 41  # CPU-seconds that a trial implementation took on this kind of machine.


def results() -> Iterator[Result]:
    settings, rng = CONFIG["johnson"], np.random.default_rng(1)
    jhu, dates = read_jhu(source(settings["source"])), pd.date_range(settings["start"], settings["end"])
    series = {country: country_increments(jhu, country)[dates].clip(lower=0) for country in settings["countries"]}
    for name, model in fits.models(settings).items():
        if name == "cori":
            continue
        ends = ("2020-04-15", "2020-06-10", "2020-06-24", "2020-09-16")
        windows = [
            np.tile(counts[:end].to_numpy()[-model.span :], (4, 1)) for counts in series.values() for end in ends
        ]
        sampler.sample(model, windows[0], rng, draws=1)  # Compile.
        worst = []
        for paper in (False, True):
            runs = [
                cpu_timed(partial(sampler.sample, model, window, rng, 10_000, thin=2, paper=paper))
                for window in windows
            ]
            worst.append(min(bulk_ess(draws.r)[0] / seconds for draws, seconds in runs))
        yield Result(
            f"{name}, worst of {len(windows)} windows",
            "ESS/s",
            worst[0],
            worst[1],
            "the paper's sampler",
            target=50_000,
        )
    tables = [
        pd.DataFrame({"region": country, "date": dates, "count": counts.to_numpy()})
        for country, counts in series.items()
    ]
    total = len(tables) * settings["histories"] * settings["origins"] * len(settings["dispersions"])
    _, seconds = cpu_timed(lambda: [fits.forecasts(table, settings, "hindsight", 1) for table in tables])
    yield Result(f"{total:,} fits with forecasts", "CPU-s", seconds, STATED, "trial (stated)", target=90, lower=True)
