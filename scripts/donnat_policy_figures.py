"""The figures of the policy runs."""

from _figures import save
from _step import step

from rtflow.figures import donnat_policies as figures

paths = step.read("paths")
save(beds_spatial=figures.beds(paths, "spatial"), beds_full=figures.beds(paths, "full"))
save(cascade=figures.cascade(paths), variability=figures.variability(paths))
save(stopping_times=figures.stopping(step.read("histograms"), list(paths["policy"].unique())))
