"""Gather the fits and the policy runs, and set them beside the published numbers."""

from rtflow.studies import reproduction, runs
from rtflow.studies.donnat import findings
from rtflow.workflow.job import Job

job = Job(snakemake)
changed = runs.unlike_the_paper(job.read("run"))

r, stops, table1 = job.read("r"), job.read("stops"), job.read("table1")
first = ["variant", "model", "region", "mean", "q025", "q975"]
found = list(findings.experiments(*map(job.read, ("deaths", "deaths_stops", "taylor", "estimation"))))
if (r["variant"] == "published").any():
    found += findings.estimates(r[r["variant"] == "published"], job.read("recovery"))
    found += findings.forecasts(table1[table1["variant"] == "published"])
    found += findings.stopping_times(stops[stops["variant"] == "published"])

published = reproduction.read_published(snakemake.input.published)
variances = r.pivot(index=["variant", "region"], columns="model", values="sd")[["poisson", "per_group"]].dropna() ** 2
job.write(
    r=r[[*first, *r.columns.difference(first, sort=False)]],
    variance=variances.set_axis(["with_hierarchy", "without_hierarchy"], axis=1).reset_index(),
    diagnostics=job.read("diagnostics"),
    stopping_times=findings.with_published_days(stops, published[:0] if changed or job.simulated else published),
    reproduction=reproduction.compare("donnat", found, snakemake.input.published, job.simulated, changed),
)
