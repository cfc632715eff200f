"""Gather the countries' long chains, and tabulate Section 4's closed forms."""

from rtflow.studies.johnson import fits, section4
from rtflow.workflow.job import Job

job = Job(snakemake)
job.write(windows=job.read("windows"), infections=job.read("infections"))
model = next(iter(fits.models(snakemake.params.settings).values()))
job.write(densities=section4.densities(model), widths=section4.widths(model), priors=section4.prior_constants(model))
