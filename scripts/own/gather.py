"""Join the batches' tables, and write the report. Only the charted regions are held whole in memory."""

from pathlib import Path

from rtflow.analysis import outcomes
from rtflow.analysis.options import ModelOptions
from rtflow.core.files import write_text
from rtflow.core.tables import concatenate, read_in_parts, read_table, stack
from rtflow.core.units import unit_of
from rtflow.figures import overview
from rtflow.figures.analyst import analyst_report, charted
from rtflow.workflow import batches
from rtflow.workflow.job import Job

job = Job(snakemake)
outputs = set(snakemake.output.keys())

for name in outputs - {"page"}:
    concatenate(snakemake.input[name], snakemake.output[name])

tables = {
    name: read_table(snakemake.output[name]) for name in outputs & {"summary", "skipped", "posterior", "together"}
}
regions = charted(tables["summary"])
for name in outputs & {"counts", "rt", "forecast", "nowcast", "outliers", "scenarios", "policies", "signals"}:
    column = "location" if name in ("forecast", "nowcast") else "region"
    kept = []
    for table in read_in_parts(snakemake.input[name]):
        wanted = table[column].isin(regions)
        if name in ("counts", "rt") and len(table) and regions:
            wanted |= overview.needed(table, tables["summary"]["date"].max())
        kept.append(table[wanted])
    tables[name] = stack([table for table in kept if len(table)] or kept)

plan = batches.load(Path(snakemake.params.plan))
options = ModelOptions(**snakemake.params.options)
notes = [
    *plan["notes"],
    *options.described(),
    *options.unused("population" in tables["counts"], len(tables["signals"]) > 0),
]
if "scenarios" in outputs:
    signals, shown = tables["signals"]["signal"].unique(), tables["policies"]["outcome"].unique()
    notes += outcomes.described(snakemake.params.scenarios, unit_of(tables["counts"]), signals, shown)
    notes += outcomes.checked(snakemake.params.scenarios, tables["counts"])
write_text(snakemake.output.page, analyst_report(tables, notes, plan["count_name"], simulated=job.simulated))
batches.prune(plan, Path(snakemake.output.page).with_name("parts"), snakemake.params.parts)
job.tell(" ".join(notes))
job.tell(f"Wrote {snakemake.output['page']}. Skipped: {len(tables['skipped'])}.")
