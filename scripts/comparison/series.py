"""The simulated and real series on which the models are compared."""

from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.reading import Reading
from rtflow.studies import comparison
from rtflow.workflow.job import Job

job = Job(snakemake)

settings = snakemake.params.settings
real = Reading(snakemake.input.source, ReadOptions(only=settings["countries"])).counts()
job.write(series=[comparison.simulated_series(settings, snakemake.params.seed), comparison.real_series(real, settings)])
