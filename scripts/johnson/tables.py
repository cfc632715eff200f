"""Score the forecasts, and set Table 1 and the claims beside the published ones."""

from rtflow.studies import reproduction, runs
from rtflow.studies.johnson import tables
from rtflow.workflow.job import Job

job = Job(snakemake)
changed = runs.unlike_the_paper(job.read("run"))

rt, windows = job.read("rt"), job.read("windows")
forecasts = tables.with_outcomes(job.read("forecasts"), job.read("infections"), snakemake.params.mean_delay)
coverage = tables.coverage(forecasts)
findings = list(tables.findings(coverage, rt, job.read("simulated"), job.read("widths")))
findings += [reproduction.Finding(row.item, row.value, 0.0) for row in job.read("priors").itertuples()]
worst = {"rhat": "max", "ess_bulk": "min"}
job.write(
    rt=rt,
    forecasts=forecasts,
    coverage=coverage,
    diagnostics=windows.dropna(subset="rhat").groupby(["model", "region"], as_index=False).agg(worst),
    reproduction=reproduction.compare("johnson", findings, snakemake.input.published, job.simulated, changed),
)
