"""The one-page report."""

from pathlib import Path

from rtflow.core.files import write_text
from rtflow.figures.papers import Run, papers_report
from rtflow.studies import runs
from rtflow.workflow.job import Job

job = Job(snakemake)
tables = {name: job.read(name) for name, _ in snakemake.input.items() if name not in ("figures", "texts")}
ran = {name.removesuffix("_run"): table for name, table in tables.items() if name.endswith("_run")}
page = papers_report(
    tables,
    figures=[Path(path) for path in snakemake.input.figures],
    texts=Path(snakemake.input.texts[0]).parents[1],
    sections=snakemake.params.sections,
    sources=snakemake.params.sources,
    simulated=job.simulated,
    runs={paper: Run(table, not runs.unlike_the_paper(table), runs.account(table)) for paper, table in ran.items()},
)
write_text(snakemake.output.page, page)
