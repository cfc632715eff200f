"""Each model's speed, and the time for all policy runs."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from common import CONFIG, ROOT, Result, cpu_timed, source

from rtflow.core.diagnostics import bulk_ess
from rtflow.core.summary import pooled
from rtflow.core.tables import read_table
from rtflow.data.reader.jhu import read_jhu
from rtflow.models.regional import nuts, quadrature
from rtflow.scenarios import hospital
from rtflow.studies.donnat import data, policies
from rtflow.studies.donnat.variant import as_scripts, groups_of

STAN = 5.3  # ESS per CPU-second of the authors' program, measured separately on this kind of machine.


def results() -> Iterator[Result]:
    settings, rng = CONFIG["donnat"], np.random.default_rng(1)
    facts = read_table(ROOT / settings["groups"])
    jhu = {series: read_jhu(source(name)) for series, name in settings["sources"].items()}
    total = 0.0
    hospital.Cascade(np.ones(4), CONFIG["hospital"], (1, 1), rng).run(np.ones((1, 1)), rng)  # Compile.
    for name, variant in settings["variants"].items():
        counts = data.counts(jhu, facts, settings, variant)
        groups = groups_of(counts, variant, settings["generation_time"])
        r = {}
        for model in nuts.MODELS:
            profile = settings["generation_time"] | settings.get(f"{model}_generation_time", {})
            fitted = groups_of(counts, variant, profile)
            sample = partial(nuts.fit, model, fitted, quadrature.spatial(fitted), rng)
            sample(draws=10, warmup=10)  # Compile.
            fit, seconds = cpu_timed(partial(sample, **settings["sampler"].get(model, settings["sampler"]["spatial"])))
            r[model] = pd.DataFrame(pooled(fit.draws["R"]), columns=facts["region"])
            speed = bulk_ess(fit.draws["R"]).min() / seconds
            label, target = f"{model} model, {name}, worst R", 1500 if model == "spatial" else None
            yield Result(label, "ESS/s", speed, STAN, "Stan's spatial model (stated)", target=target)
        run = partial(policies.run, counts, facts, r, groups.weights, settings["scenarios"], CONFIG["hospital"], 1)
        (stops, _), seconds = cpu_timed(partial(run, as_scripts(variant)))
        total += seconds
    scenarios = len(stops) * len(settings["variants"])
    _, naive = cpu_timed(partial(_multinomial_stays, settings["scenarios"]["runs"], settings["scenarios"]["days"], rng))
    baseline = "NumPy multinomial stays alone (one scenario, scaled)"
    yield Result(
        f"all {scenarios} policy scenarios", "CPU-s", total, naive * scenarios, baseline, target=30, lower=True
    )


def _multinomial_stays(runs: int, days: int, rng: np.random.Generator) -> None:
    for mean in CONFIG["hospital"]["mean_stay"].values():
        rng.multinomial(np.full((runs, days), 1000), -np.diff(hospital.still_in_bed(mean, 5.185), append=0))
