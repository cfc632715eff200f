"""Saving a job's figures. It is apart from `Job`, so that a change of style reruns no fit."""

from matplotlib.figure import Figure

from rtflow.figures import style
from rtflow.workflow.job import Job


def save(job: Job, **figures: Figure) -> None:
    """Write each figure to the PNG and PDF outputs of that name."""
    outputs = job.snakemake.output
    for name, figure in figures.items():
        style.save(figure, [outputs[name], outputs[f"{name}_pdf"]], job.simulated)
