"""Fit one model to one variant."""

from functools import partial

from rtflow.core.draws import save_draws
from rtflow.core.nuts import extended
from rtflow.core.seeds import generator
from rtflow.models.regional import nuts, quadrature
from rtflow.studies.donnat import fits
from rtflow.studies.donnat.variant import groups_of
from rtflow.workflow.job import Job

job = Job(snakemake)
params, name, model = snakemake.params, snakemake.wildcards.variant, snakemake.wildcards.model
counts = job.read("counts")
regions, groups = counts["region"].unique(), groups_of(counts, params.variant, params.generation_time)
exact = quadrature.spatial(groups)
fit = extended(partial(nuts.fit, model, groups, exact, generator(params.seed, "donnat", name, model)), params.sampler)

subject = f"The {model} model ({name})"
remedy = f"Raise draws or target_accept in donnat.sampler.{snakemake.wildcards.family}."
if not params.is_side_fit:
    fit.convergence.require(subject, remedy)
elif fit.convergence.problem:
    job.tell(fit.convergence.warning(subject, remedy))

kept, flag = fits.parameters(fit.draws, groups.duration), fit.convergence.flag
save_draws(snakemake.output.draws, kept, fits.DIMS, {"region": list(regions)}, job.label | {"flag": flag})
job.write(r=fits.r_table(model, kept, regions, flag, exact).assign(variant=name))
job.write(diagnostics=fit.convergence.table(variant=name, model=model))
