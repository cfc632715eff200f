"""One model on one batch of regions."""

from _step import step

from rtflow.analysis import run
from rtflow.analysis.latest import latest
from rtflow.analysis.options import ModelOptions

tables = run.run(run.jobs(step.read("counts"), ModelOptions(**step.params.options, model=step.wildcards.model)))
step.write(**tables, summary=latest(tables["rt"], tables["forecast"]))
