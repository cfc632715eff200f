"""Gather the five estimates, build Tables I and II, and set them beside the published ones."""

from rtflow.studies import reproduction, runs
from rtflow.studies.abry import tables
from rtflow.workflow.job import Job

job = Job(snakemake)
changed = runs.unlike_the_paper(job.read("run"))

counts, rt, chains = job.read("counts"), job.read("rt"), job.read("chains")
table1, table2 = tables.penalties(chains), tables.areas(rt, chains)
findings = tables.findings(table1, table2, snakemake.params.penalties)
job.write(
    rt=rt.merge(counts.loc[counts["in_window"], ["region", "date"]]),
    table1=table1,
    table2=table2,
    diagnostics=chains[["model", "region", "rhat", "ess_bulk", "flag"]].drop_duplicates(),
    reproduction=reproduction.compare("abry", findings, snakemake.input.published, job.simulated, changed),
)
