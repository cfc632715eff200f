"""The tuned sampler beside PGdual: bulk ESS of the worst R_t per CPU-second, warm-up included."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from common import CONFIG, Result, cpu_timed, source

from rtflow.core.diagnostics import bulk_ess
from rtflow.data.reader.jhu import read_jhu
from rtflow.models.robust import mode, pgdual, sampler
from rtflow.studies.abry import data
from rtflow.studies.abry.problems import problems
from rtflow.studies.abry.smoothed import cori_table

ITERATIONS = 3_000_000


def results() -> Iterator[Result]:
    settings, rng = CONFIG["abry"], np.random.default_rng(1)
    counts = data.clean(read_jhu(source(settings["source"])), settings)
    smooth = cori_table(counts, settings["cori"])
    kept = np.arange(ITERATIONS // 5, ITERATIONS, 500)
    for model, prior_cv in (("fixed", None), ("hierarchical", settings["prior_cv"])):
        for region, _, problem in problems(counts, smooth, settings["penalties"], prior_cv):
            start = mode.solve(problem)
            sampler.sample(problem, start, rng, draws=1, warmup=1)  # Compile.
            pgdual.trace(problem, start, rng, np.array([1]), 1)
            draws, seconds = cpu_timed(partial(sampler.sample, problem, start, rng, **settings["sampler"]))
            # PGdual starts from one of our draws, which spares it its long burn-in.
            settled = type(start)(draws.r[0, -1], draws.outliers[0, -1])
            (r, _, _), slow = cpu_timed(partial(pgdual.trace, problem, settled, rng, kept, int(kept[0])))
            ours, theirs = bulk_ess(draws.r).min() / seconds, bulk_ess(r[None]).min() / slow
            yield Result(f"{region}, {model}", "ESS/s", ours, theirs, "PGdual", target=5000)
