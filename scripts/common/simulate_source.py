"""Write a simulated stand-in for one source, in its format."""

from rtflow.core.files import write_text
from rtflow.studies import simulated_sources
from rtflow.workflow.job import Job

job = Job(snakemake)

kind, series = snakemake.params.format
if kind == "jhu_2020":
    text = simulated_sources.jhu_march_2020(job.read("groups"), series, snakemake.params.seed)
elif kind == "canada":
    text = simulated_sources.canada(snakemake.params.province, series, snakemake.params.seed)
else:
    text = simulated_sources.jhu_final(snakemake.params.countries, series, snakemake.params.seed)
write_text(snakemake.output.source, text)
