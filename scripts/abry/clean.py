"""Clean one region's counts as Abry et al. did, and flag each change."""

from rtflow.data.reader.jhu import read_jhu
from rtflow.studies import runs
from rtflow.studies.abry import data
from rtflow.workflow.job import Job

job = Job(snakemake)
window = snakemake.params.window
counts = data.clean(read_jhu(snakemake.input.source), {**snakemake.params.settings, "windows": [window]})
fitted = counts.loc[counts["in_window"], "date"]
job.write(counts=counts, unused=runs.unused(window["region"], counts["date"], fitted, "abry.windows", "abry.windows"))
