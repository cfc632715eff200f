"""Fit every history of one country at every origin, in one mode, and forecast the next week."""

from rtflow.studies.johnson import fits
from rtflow.workflow.job import Job

job = Job(snakemake)
params = snakemake.params
rt, forecasts = fits.forecasts(job.read("counts"), params.settings, snakemake.wildcards.mode, params.seed)
job.write(rt=rt, forecasts=forecasts)
