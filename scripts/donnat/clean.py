"""One variant's counts for each group, and its infectivity profile."""

import pandas as pd

from rtflow.data.reader.jhu import read_jhu
from rtflow.studies import runs
from rtflow.studies.donnat import data
from rtflow.studies.donnat.variant import weights
from rtflow.workflow.job import Job

job = Job(snakemake)
name, settings, variant = snakemake.wildcards.variant, snakemake.params.settings, snakemake.params.variant
jhu = {series: read_jhu(snakemake.input[series]) for series in ("confirmed", "deaths", "recovered")}
counts = data.counts(jhu, job.read("groups"), settings, variant)
profile = weights(**settings["generation_time"], discretise=variant["discretise"])
job.write(counts=counts.assign(variant=name))
job.write(weights=pd.DataFrame({"variant": name, "lag": range(1, len(profile) + 1), "weight": profile}))

later_keys = "donnat.days and each variant's fitted_days"
job.write(unused=runs.unused("Every group", jhu["confirmed"].columns[1:], counts["date"], "donnat.start", later_keys))
