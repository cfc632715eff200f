"""Run every policy for one variant."""

from pathlib import Path

import pandas as pd
from _step import step

from rtflow.core.draws import load_draws
from rtflow.core.summary import pooled
from rtflow.studies.donnat import policies

params, variant = step.params, step.wildcards.variant
counts, weights = (table[table["variant"] == variant] for table in (step.read("counts"), step.read("weights")))
r = {
    model: pd.DataFrame(
        pooled(load_draws(Path(step.input[model]) / f"{variant}_{model}.nc")["R"]), columns=counts["region"].unique()
    )
    for model in ("spatial", "full")
}
tables = policies.run(
    counts, step.read("groups"), r, weights["weight"].to_numpy(), params.scenarios, params.hospital, params.seed
)
step.write(
    **{
        name: table.assign(variant=variant)
        for name, table in zip(("stops", "histograms", "paths"), tables, strict=True)
    }
)
