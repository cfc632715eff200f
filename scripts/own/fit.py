"""One model on one batch of regions."""

from rtflow.analysis import run
from rtflow.analysis.latest import latest
from rtflow.analysis.options import ModelOptions
from rtflow.core.files import write_text
from rtflow.workflow.job import Job

job = Job(snakemake)

options = ModelOptions(**snakemake.params.options, model=snakemake.wildcards.model)
tables, outlooks = run.fit_all(run.jobs(job.read("counts"), options))
job.write(**tables, summary=latest(tables["rt"], tables["forecast"], {}))
write_text(snakemake.output.outlooks, "".join(each.to_json() + "\n" for group in outlooks.values() for each in group))
