"""B_t, the posteriors, the fit and the scenarios."""

from _figures import save
from _step import step

from rtflow.figures import champredon

counts, daily = step.read("counts"), step.read("scenarios")
main = daily[daily["scenario"] == daily["scenario"].iloc[0]]
save(
    behaviour=champredon.behaviour(step.read("behaviour")),
    posteriors=champredon.posteriors(step.read("densities")),
    fit=champredon.fit(counts, main, step.read("growth")),
    scenarios=champredon.scenarios(daily, step.read("later"), counts["date"].max()),
)
