"""The ABC model or the state-space model on one region."""

import pandas as pd

from rtflow.core.errors import InputError, RtflowError
from rtflow.core.summary import POSTERIOR_COLUMNS
from rtflow.core.units import unit_of
from rtflow.reporting import signals
from rtflow.studies import mechanistic
from rtflow.workflow.job import Job

job = Job(snakemake)

model, region, counts, skipped = snakemake.wildcards.method, snakemake.params.region, job.read("counts"), []
fit = {"abc": mechanistic.by_abc, "state_space": mechanistic.by_state_space}[model]
try:
    rows = signals.apart(counts[counts["region"] == region])[0]
    if not unit_of(rows).is_count:
        raise InputError(f"This model takes only counts, and not a {unit_of(rows).name}.")
    posterior, projection = fit(region, rows, snakemake.params.settings, snakemake.params.seed)
except RtflowError as error:
    posterior, projection = pd.DataFrame(columns=POSTERIOR_COLUMNS), pd.DataFrame(columns=mechanistic.PROJECTION)
    skipped.append((model, region, str(error)))
    job.tell(f"{region}: {error}")
job.write(
    posterior=posterior.reindex(columns=[*POSTERIOR_COLUMNS, "rhat", "ess_bulk"]).assign(model=model, region=region),
    projection=projection.assign(model=model, region=region),
    skipped=pd.DataFrame(skipped, columns=["model", "region", "reason"]),
)
