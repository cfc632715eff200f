"""The maximum likelihood estimate (eq. 2)."""

import pandas as pd

from rtflow.core.summary import rt_table
from rtflow.models import mle
from rtflow.studies.abry.windows import arrays, windows
from rtflow.workflow.job import Job

job = Job(snakemake)

tables = [
    rt_table(pd.DataFrame({"mean": mle.estimate(*arrays(window))}), "mle", region, window["date"])
    for region, window in windows(job.read("counts"))
]
job.write(rt=tables)
