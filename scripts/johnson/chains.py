"""One country's long chains on the raw counts, and the daily summary of its sampled infections."""

from rtflow.core.summary import summarise
from rtflow.studies.johnson import fits
from rtflow.workflow.job import Job

job = Job(snakemake)
settings, seed, counts = snakemake.params.settings, snakemake.params.seed, job.read("counts")
job.write(windows=fits.raw_windows(counts, settings, seed))
daily = counts[["region", "date", "count"]].join(summarise(fits.hindsight(counts, settings, seed)))
job.write(infections=daily.iloc[: -settings["delay"]["lags"]])  # Later infections are not all reported yet.
