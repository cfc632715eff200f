"""The pooled forecast of every region, and the summary that goes with it."""

from pathlib import Path

from rtflow.analysis import run
from rtflow.analysis.latest import latest
from rtflow.core.tables import read_table
from rtflow.core.units import UNITS
from rtflow.forecast import stage
from rtflow.forecast.outlook import Outlook
from rtflow.workflow.job import Job

job = Job(snakemake)

model, paths = snakemake.wildcards.model, snakemake.input.outlooks
lines = [line for path in paths for line in Path(path).read_text(encoding="utf-8").splitlines()]
outlooks = sorted(map(Outlook.from_json, lines), key=lambda each: each.region)
forecast = stage.forecast(model, outlooks, snakemake.params.horizon) if outlooks else run.empty("forecast")
next_week = forecast[forecast["horizon"] == 1]
last_weeks = {(model, each.region): each.last_week for each in outlooks}
unit = UNITS[outlooks[0].unit if outlooks else "count"]
summaries = [latest(read_table(path), next_week, last_weeks, unit) for path in snakemake.input.rt]
job.write(forecast=forecast, summary=[each for each in summaries if len(each)] or summaries[:1])
