"""B_t, the posteriors, the fit and the scenarios."""

import pandas as pd

from rtflow.core.draws import load_draws
from rtflow.studies.champredon import figures
from rtflow.workflow.figures import save
from rtflow.workflow.job import Job

job = Job(snakemake)

counts, daily = job.read("counts"), job.read("scenarios")
draws = pd.DataFrame({name: values[0] for name, values in load_draws(snakemake.input.draws).items()})
daily = daily[daily["scenario"].isin(snakemake.params.drawn)]
main = daily[daily["scenario"] == daily["scenario"].iloc[0]]
save(
    job,
    behaviour=figures.behaviour(job.read("behaviour")),
    posteriors=figures.posteriors(job.read("densities"), draws),
    fit=figures.fit(counts, main, job.read("growth")),
    scenarios=figures.scenarios(daily, job.read("later"), counts["date"].max()),
)
