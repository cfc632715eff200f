# One stage of every paper.


rule prepare:
    input:
        rules.abry_clean.output,
        rules.donnat_clean.output,
        rules.johnson_clean.output,
        rules.champredon_clean.output,
        rules.perriens_clean.output,


rule validate:
    input:
        rules.abry_validate.output,
        rules.donnat_validate.output,
        rules.donnat_experiments.output,
        rules.johnson_validate.output,
        rules.champredon_validate.output,
        rules.perriens_validate.output,


rule fit:
    input:
        rules.abry_tables.output,
        rules.abry_convergence.output,
        expand(rules.donnat_family.output, family=DONNAT_FAMILIES),
        rules.johnson_windows.output,
        rules.champredon_sequential.output,
        rules.perriens_fits.output,


rule forecast:
    input:
        rules.donnat_seir.output,
        rules.donnat_tables.output,
        rules.johnson_tables.output,
        rules.champredon_tables.output,
        rules.perriens_tables.output,


rule figures:
    input:
        rules.abry_figures.output,
        rules.donnat_figures.output,
        rules.donnat_policy_figures.output,
        rules.johnson_figures.output,
        rules.champredon_figures.output,
        rules.perriens_figures.output,
        rules.comparison_figures.output,
