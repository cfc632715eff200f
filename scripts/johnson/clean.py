"""One country's daily counts, with negative corrections set to 0 and flagged."""

import pandas as pd

from rtflow.core.errors import InputError
from rtflow.data import cleaning
from rtflow.data.reader.jhu import country_increments, read_jhu
from rtflow.studies import runs
from rtflow.workflow.job import Job

job = Job(snakemake)
settings, country = snakemake.params.settings, snakemake.params.country
whole = country_increments(read_jhu(snakemake.input.source), country)
dates = pd.date_range(settings["start"], settings["end"])
reported = whole.reindex(dates)
if reported.isna().any():
    raise InputError(f"johnson: the source does not cover {settings['start']} to {settings['end']}.")

flag = cleaning.flags(len(dates), negative_set_to_0=reported < 0)
counts = pd.DataFrame({"region": country, "date": dates, "days": 1, "count": reported.clip(lower=0), "flag": flag})
job.write(counts=counts)
job.write(unused=runs.unused(country, whole.index, dates, "johnson.start", "johnson.end and johnson.origins"))
