"""The comparison's table and figure."""

from rtflow.figures import comparison
from rtflow.workflow.figures import save
from rtflow.workflow.job import Job

job = Job(snakemake)

scores = job.read("scores")
table = scores.iloc[scores.groupby("label", sort=False).ngroup().argsort(kind="stable")]
job.write(table=table)
save(job, models=comparison.models(job.read("rt"), table))
