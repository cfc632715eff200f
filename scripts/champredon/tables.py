"""Gather the scenarios, and set the results beside the author's."""

from rtflow.studies import reproduction, runs
from rtflow.studies.champredon.findings import findings
from rtflow.workflow.job import Job

job = Job(snakemake)
changed = runs.unlike_the_paper(job.read("run"))

variants, totals = job.read("posteriors"), job.read("totals")
posterior = variants[variants["scenario"] == variants["scenario"].iloc[0]]
found = findings(posterior, job.read("densities"), totals, job.read("scores"))
gathered = {
    "forecast": totals,
    "scenarios": job.read("daily"),
    "variants": variants[(variants["parameter"] != "reduction") | variants["scenario"].isin(snakemake.params.reducing)],
    "peaks": job.read("milestones"),
    "scores": job.read("scores"),
}
job.write(**{name: table.set_index("scenario").reset_index() for name, table in gathered.items()})
job.write(
    posterior=posterior.drop(columns=["scenario", "label"]),
    reproduction=reproduction.compare("champredon", found, snakemake.input.published, job.simulated, changed),
)
