"""The figures of the experiments, the data, the estimates and the forecasts."""

import pandas as pd

from rtflow.studies.donnat import figures
from rtflow.workflow.figures import save
from rtflow.workflow.job import Job

SPATIAL = {"spatial": "Spatial model", "per_group": "Each group alone", "dirichlet": "Dirichlet profile"}
FULL = {"full": "R redrawn daily", "full_static": "One draw of R a run", "full_mean": "Mean R"}

job = Job(snakemake)


def drawn(name: str, model: str = "spatial") -> pd.DataFrame:
    """An input's rows for the variant that this model's figures show."""
    table = job.read(name)
    return table[table["variant"] == snakemake.params.drawn[model]]


r = job.read("r")
r = r[(r["model"] != "full") | r["variant"].isin([*snakemake.params.as_text, snakemake.params.drawn["full"]])]
save(job, experiments=figures.experiments(*map(job.read, ("deaths", "deaths_stops", "taylor", "estimation"))))
save(job, counts=figures.inputs(drawn("counts"), job.read("weights"), drawn("learnt")))
save(job, r=figures.estimates(r), contacts=figures.estimates(r, "contacts_", "Contact rate"))
save(job, forecasts_spatial=figures.forecasts(drawn("counts"), drawn("forecasts"), SPATIAL))
save(job, forecasts_full=figures.forecasts(drawn("counts", "full"), drawn("forecasts", "full"), FULL))
save(job, recovery=figures.recovery(job.read("recovery")), seir=figures.seir(drawn("seir")))
