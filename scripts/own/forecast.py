"""The pooled forecast and the pooled R of every region, and the summary that goes with them."""

from collections.abc import Iterator

import pandas as pd

from rtflow.analysis import run, together
from rtflow.analysis.latest import latest
from rtflow.analysis.options import ModelOptions
from rtflow.core.tables import read_table
from rtflow.core.units import UNITS
from rtflow.forecast.outlook import Outlook
from rtflow.pooling.course import Course
from rtflow.workflow.job import Job

job = Job(snakemake)

options = ModelOptions(**snakemake.params.options)
outlooks = sorted(Outlook.read(snakemake.input.outlooks), key=lambda each: each.region)
courses = sorted(Course.read(snakemake.input.courses), key=lambda each: each.region)
fitted = run.Fitted(outlooks, courses, options)
forecast, leanings = run.pooled(fitted)

next_week, last_weeks = forecast[forecast["horizon"] == 1], run.last_weeks(fitted)
units = [name for path in snakemake.input.summary for name in read_table(path)["unit"]]
unit, summaries = UNITS[units[0] if units else "count"], list[pd.DataFrame]()


def pooled_batches() -> Iterator[pd.DataFrame]:
    """One at a time, so that no job holds every region's R."""
    for path in snakemake.input.rt:
        rt = together.pooled(read_table(path), leanings, options)
        summaries.append(latest(rt, next_week, last_weeks, unit))
        yield rt


job.write(rt=pooled_batches(), forecast=forecast)
job.write(together=run.whole(fitted, sum(map(len, summaries))))
job.write(summary=[each for each in summaries if len(each)] or summaries[:1])
