"""The figures of the policy runs."""

from rtflow.studies.donnat import policy_figures as figures
from rtflow.workflow.figures import save
from rtflow.workflow.job import Job

job = Job(snakemake)
spatial, full = job.read("spatial"), job.read("full")
save(job, beds_spatial=figures.beds(spatial, "spatial", snakemake.params.policies), cascade=figures.cascade(spatial))
save(job, beds_full=figures.beds(full, "full", snakemake.params.full_policies), variability=figures.variability(full))
save(job, stopping_times=figures.stopping(job.read("stops")))
