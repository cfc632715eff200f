"""One model on every series of the comparison."""

from rtflow.studies import comparison
from rtflow.workflow.job import Job

job = Job(snakemake)

rt, scores = comparison.fit(
    job.read("series"), snakemake.wildcards.model, snakemake.params.settings, snakemake.params.seed
)
job.write(rt=rt, scores=scores)
