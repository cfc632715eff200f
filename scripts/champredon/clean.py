"""The province's counts as they stood at the cut-off, and as they stood a year later."""

from rtflow.studies import runs
from rtflow.studies.champredon import data
from rtflow.workflow.job import Job

job = Job(snakemake)

settings = snakemake.params.settings
province, start, cutoff = settings["province"], settings["start"], settings["cutoff"]
totals, later = (data.read_province(snakemake.input[name], province) for name in ("fitted", "later"))
counts = data.daily(totals, province, start, cutoff, settings["absent_days"])
job.write(
    counts=counts,
    unused=runs.unused(province, totals.index, counts["date"], "champredon.start", "champredon.cutoff"),
    later=data.daily(later, province, max(start, str(later.index[0].date())), str(later.index[-1].date()), "skip"),
    ratios=data.ratios(totals.loc[:cutoff], settings["cascade"]),
)
