"""Figures 1 to 8."""

from _figures import save
from _step import step

from rtflow.figures import johnson

save(
    fig1_coverage=johnson.coverage(step.read("simulated"), step.read("ranks")),
    fig2_draws=johnson.draws(step.read("example")),
    fig3_histories=johnson.histories(step.read("infections")),
    fig4_5_forecasts=johnson.forecasts(step.read("forecasts")),
    fig6_7_r=johnson.reproduction_number(step.read("rt")),
    fig8_one_day=johnson.one_day(step.read("densities"), step.read("widths")),
)
