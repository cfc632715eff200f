"""Record what a paper is run on, and tell the user what came of a change."""

from rtflow.core.tables import read_table
from rtflow.studies import runs
from rtflow.workflow.job import Job

job = Job(snakemake)
paper, params, cleaned = snakemake.wildcards.paper, snakemake.params, job.read("cleaned")
used = cleaned.query(params.rows) if params.rows else cleaned
data = runs.fingerprint(used), read_table(snakemake.input.published).set_index("paper").loc[paper, "fingerprint"]

fitted = used if len(used) else cleaned
fitted = fitted[fitted["fitted"]] if "fitted" in fitted else fitted
place = params.place or "; ".join(fitted["region"].unique())
run = runs.table(place, fitted["date"], data, params.changes, job.read("unused"))
job.write(run=run)
for sentence in [] if job.simulated else runs.account(run):
    job.tell(f"{paper}: {sentence}")
