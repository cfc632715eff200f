"""Solve eq. 3 under the R of each group that has policy runs."""

import pandas as pd

from rtflow.models import seir
from rtflow.workflow.job import Job

job = Job(snakemake)

r, paths = job.read("r"), []
for row in r[(r["model"] == "spatial") & r["region"].isin(snakemake.params.groups)].itertuples():
    shares = seir.solve(row.mean, **snakemake.params.seir)
    columns = dict(zip(("susceptible", "exposed", "infectious", "removed"), shares, strict=True))
    paths.append(
        pd.DataFrame(
            {"variant": row.variant, "region": row.region, "r": row.mean, "day": range(shares.shape[1]), **columns}
        )
    )
job.write(paths=paths)
