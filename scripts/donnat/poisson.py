"""Fit the Poisson models to one variant: with the hierarchy (eq. 4), each group alone, and all groups summed."""

from rtflow.core.diagnostics import convergence
from rtflow.core.draws import save_draws
from rtflow.core.seeds import generator
from rtflow.models.regional import conjugate
from rtflow.studies.donnat import fits
from rtflow.studies.donnat.variant import groups_of
from rtflow.workflow.job import Job

job = Job(snakemake)
params, name, counts = snakemake.params, snakemake.wildcards.variant, job.read("counts")
regions, groups = counts["region"].unique(), groups_of(counts, params.variant, params.generation_time)
rng = generator(params.seed, "donnat", name, "poisson")
draws = {"R": conjugate.sample(groups, (params.sizes["chains"], params.sizes["draws"]), rng)}

kept = fits.parameters(draws, groups.duration)
save_draws(snakemake.output.draws, kept, fits.DIMS, {"region": list(regions)}, job.label)
tables = [fits.r_table("poisson", kept, regions), fits.comparison_table(groups, regions)]
job.write(r=[table.assign(variant=name) for table in tables])
job.write(diagnostics=convergence(draws).table(variant=name, model="poisson").assign(flag=""))  # Its draws are exact.
