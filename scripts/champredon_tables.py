"""Gather the scenarios, and set the results beside the author's."""

from _step import step

from rtflow.studies import reproduction
from rtflow.studies.champredon.findings import findings

posterior, totals = step.read("posterior"), step.read("totals")
found = findings(posterior, step.read("densities"), totals, step.read("scores"))
gathered = {
    "forecast": totals,
    "scenarios": step.read("daily"),
    "peaks": step.read("milestones"),
    "scores": step.read("scores"),
}
step.write(**{name: table.set_index("scenario").reset_index() for name, table in gathered.items()})
step.write(
    posterior=posterior.drop(columns=["scenario", "label"]),
    reproduction=reproduction.compare("champredon", found, step.input["published"], step.simulated),
)
