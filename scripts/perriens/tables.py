"""Set Table 2 and the claims beside the published ones, and say what the results do not show."""

import pandas as pd

from rtflow.core.files import write_text
from rtflow.studies import reproduction, runs
from rtflow.studies.perriens import findings
from rtflow.workflow.job import Job

job = Job(snakemake)
changed = runs.unlike_the_paper(job.read("run"))

states, scenarios = job.read("states"), job.read("scenarios")
found = findings.findings(job.read("posterior"), states, scenarios)
job.write(reproduction=reproduction.compare("perriens", found, snakemake.input.published, job.simulated, changed))

caveats = findings.caveats(job.read("inputs"), states, job.read("sensitivity"), scenarios)
job.write(caveats=pd.DataFrame({"caveat": caveats}))
title = "# Before you use these results" + (" (SIMULATED DATA)" if job.simulated else "")
write_text(snakemake.output.readme, "\n".join([title, "", *(f"- {text}" for text in caveats), ""]))
