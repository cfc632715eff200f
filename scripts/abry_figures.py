"""Figures 1 and 2."""

from _figures import save
from _step import step

from rtflow.figures import abry

save(
    fig1_convergence=abry.convergence(step.read("traces")),
    fig2_estimates=abry.estimates(step.read("counts"), step.read("rt")),
)
