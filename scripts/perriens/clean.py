"""Weekly totals, repaired and scaled up, with the policy function."""

import pandas as pd

from rtflow.data.reader.jhu import read_jhu
from rtflow.studies import runs
from rtflow.studies.perriens import data
from rtflow.workflow.job import Job

job = Job(snakemake)

settings = snakemake.params.settings
new = data.daily({name: read_jhu(path) for name, path in snakemake.input.items()}, settings["country"])
inputs = data.inputs(new, settings)
first, last = inputs["date"].iloc[[0, -1]]
job.write(daily=new.loc[first - data.WEEK : last].reset_index(), inputs=inputs)
job.write(later=data.later(new, last, settings))
fitted = pd.date_range(first - data.WEEK, last, inclusive="right")
job.write(unused=runs.unused(settings["country"], new.index, fitted, "perriens.first_week", "perriens.weeks"))
