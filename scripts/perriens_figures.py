"""A counterpart of each of the thesis's data figures."""

from _figures import save
from _step import step

from rtflow.figures import perriens

inputs, scenarios, draws, population = (
    step.read("inputs"),
    step.read("scenarios"),
    step.read("thinned"),
    step.params.population,
)
save(
    fig1_2_data=perriens.data(step.read("daily"), inputs, population),
    fig3_sir=perriens.sir(step.read("curves")),
    fig5_6_policy=perriens.policies(inputs, scenarios),
    fig7_9_joint=perriens.joint(draws),
    fig8_16_traces=perriens.traces(draws),
    fig10_11_15_states=perriens.latent(inputs, step.read("states"), step.read("future")),
    fig12_14_forecasts=perriens.forecasts(inputs, scenarios, population),
    sensitivity=perriens.sensitivity(step.read("sensitivity")),
)
