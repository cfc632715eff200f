"""A counterpart of each of the thesis's data figures."""

from rtflow.studies.perriens import figures
from rtflow.workflow.figures import save
from rtflow.workflow.job import Job

job = Job(snakemake)

inputs, scenarios, draws, population = (
    job.read("inputs"),
    job.read("scenarios"),
    job.read("thinned"),
    snakemake.params.population,
)
save(
    job,
    fig1_2_data=figures.data(job.read("daily"), inputs, population),
    fig3_sir=figures.sir(job.read("curves")),
    fig5_6_policy=figures.policies(inputs, scenarios),
    fig7_9_joint=figures.joint(draws),
    fig8_16_traces=figures.traces(draws),
    fig10_11_15_states=figures.latent(inputs, job.read("states"), job.read("future")),
    fig12_14_forecasts=figures.forecasts(inputs, scenarios, population),
    sensitivity=figures.sensitivity(job.read("sensitivity")),
)
