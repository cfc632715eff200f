"""The policy scenarios of one batch of regions."""

import pandas as pd

from rtflow.analysis import what_if
from rtflow.analysis.options import ModelOptions
from rtflow.analysis.region import Region
from rtflow.core.summary import is_shown
from rtflow.core.units import unit_of
from rtflow.reporting import signals
from rtflow.workflow.job import Job

job = Job(snakemake)

params, counts = snakemake.params, job.read("counts")
options, tables, skipped = ModelOptions(**params.options), [], []
latest = job.read("rt").groupby("region").tail(1)
estimates = {row.region: row for row in latest[is_shown(latest)].itertuples()}
for name, rows in counts.groupby("region"):
    if not unit_of(signals.apart(rows)[0]).is_count:
        skipped.append(("scenarios", name, "Scenarios take only counts. If these are counts, set `unit: count`."))
    elif name in estimates:
        population = params.populations.get(name)
        tables.append(
            what_if.scenarios(
                Region.of(name, rows, options),
                estimates[name],
                options.weights,
                params.scenarios,
                population,
                options.seed,
            )
        )
    else:
        skipped.append(("scenarios", name, "There is no current estimate of R to start from."))
job.write(
    scenarios=tables or pd.DataFrame(columns=what_if.COLUMNS),
    skipped=pd.DataFrame(skipped, columns=["model", "region", "reason"]),
)
