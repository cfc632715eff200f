"""One model on one batch of regions."""

from rtflow.analysis import run
from rtflow.analysis.latest import latest
from rtflow.analysis.options import ModelOptions
from rtflow.core.files import write_text
from rtflow.core.units import unit_of
from rtflow.workflow.job import Job

job = Job(snakemake)

options = ModelOptions(**snakemake.params.options, model=snakemake.wildcards.model)
counts = job.read("counts")
tables, outlooks = run.fit_all(run.jobs(counts, options))
job.write(**tables, summary=latest(tables["rt"], tables["forecast"], {}, unit_of(counts)))
write_text(snakemake.output.outlooks, "".join(each.to_json() + "\n" for group in outlooks.values() for each in group))
