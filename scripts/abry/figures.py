"""Figures 1 and 2."""

from rtflow.studies.abry import figures
from rtflow.workflow.figures import save
from rtflow.workflow.job import Job

job = Job(snakemake)

save(
    job,
    fig1_convergence=figures.convergence(job.read("traces")),
    fig2_estimates=figures.estimates(job.read("counts"), job.read("rt")),
)
