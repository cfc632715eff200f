"""The MAP of eq. 8."""

import pandas as pd

from rtflow.core.summary import rt_table
from rtflow.models.robust import mode
from rtflow.studies.abry.problems import problems
from rtflow.workflow.job import Job

job = Job(snakemake)

tables = []
for region, dates, problem in problems(job.read("counts"), job.read("cori"), snakemake.params.penalties):
    best = mode.solve(problem)
    summary = pd.DataFrame({"mean": best.r, "outlier": best.outliers, "corrected": problem.counts - best.outliers})
    tables.append(rt_table(summary, "map", region, dates))
    print(f"{region}: objective {problem.objective(best.r, best.outliers):.3f}")
job.write(rt=tables)
