"""Figures 1 to 8."""

from rtflow.studies.johnson import figures
from rtflow.workflow.figures import save
from rtflow.workflow.job import Job

job = Job(snakemake)

save(
    job,
    fig1_coverage=figures.coverage(job.read("simulated"), job.read("ranks")),
    fig2_draws=figures.draws(job.read("example")),
    fig3_histories=figures.histories(job.read("infections")),
    fig4_5_forecasts=figures.forecasts(job.read("forecasts")),
    fig6_7_r=figures.reproduction_number(job.read("rt")),
    fig8_one_day=figures.one_day(job.read("densities"), job.read("widths")),
)
