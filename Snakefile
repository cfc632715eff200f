# The workflow is in workflow/, where Snakemake's conventions put it. This file runs it from the top level.
include: "workflow/Snakefile"


# An included rule cannot be the default.
rule default:
    input:
        rules.all.input,
