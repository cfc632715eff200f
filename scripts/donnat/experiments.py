"""The two opening experiments."""

from rtflow.studies.donnat import experiments
from rtflow.studies.donnat.variant import weights
from rtflow.workflow.job import Job

job = Job(snakemake)

params = snakemake.params
deaths, stops = experiments.deaths(params.experiments["deaths"], params.seed)
interval = weights(**params.generation_time, discretise="mass")
estimation = experiments.estimation(params.experiments["estimation"], interval, params.seed)
tables = {"deaths": deaths, "stops": stops, "taylor": experiments.taylor_error(), "estimation": estimation}
job.write(**{name: table.assign(data="simulated") for name, table in tables.items()})
