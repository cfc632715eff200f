"""Stack the tables of each input into the output of the same name."""

from rtflow.workflow.job import Job

job = Job(snakemake)
job.write(**{name: job.read(name) for name, _ in snakemake.output.items()})
