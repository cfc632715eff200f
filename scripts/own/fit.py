"""One model on one batch of regions."""

from rtflow.analysis import run
from rtflow.analysis.latest import latest
from rtflow.analysis.options import ModelOptions
from rtflow.core import stored
from rtflow.core.units import unit_of
from rtflow.workflow.job import Job

job = Job(snakemake)

options = ModelOptions(**snakemake.params.options, model=snakemake.wildcards.model)
counts = job.read("counts")
tables, left = run.fit_all(run.jobs(counts, options))
job.write(**tables, summary=latest(tables["rt"], tables["forecast"], {}, unit_of(counts)))
fitted = left.get(None, run.Fitted([], [], options))
stored.write(fitted.outlooks, snakemake.output.outlooks)
stored.write(fitted.courses, snakemake.output.courses)
