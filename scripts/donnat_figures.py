"""The figures of the experiments, the data, the estimates and the forecasts."""

from _figures import save
from _step import step

from rtflow.figures import donnat

counts, forecasts, seir, learnt = (
    table[table["variant"] == step.params.variant]
    for table in map(step.read, ("counts", "forecasts", "seir", "learnt"))
)
spatial = {"spatial": "Spatial model", "per_group": "Each group alone", "dirichlet": "Dirichlet profile"}
full = {"full": "R redrawn daily", "full_static": "One draw of R a run", "full_mean": "Mean R"}
save(experiments=donnat.experiments(*map(step.read, ("deaths", "deaths_stops", "taylor", "estimation"))))
save(counts=donnat.inputs(counts, step.read("weights"), learnt))
save(r=donnat.estimates(step.read("r")), contacts=donnat.estimates(step.read("r"), "contacts_", "Contact rate"))
save(forecasts_spatial=donnat.forecasts(counts, forecasts, spatial))
save(forecasts_full=donnat.forecasts(counts, forecasts, full))
save(recovery=donnat.recovery(step.read("recovery")), seir=donnat.seir(seir))
