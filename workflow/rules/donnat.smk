DONNAT = config["donnat"]

# The models that one job fits.
DONNAT_FAMILIES = {"spatial": ["spatial", "poisson"], "full": ["full"]}
if "cauchy" in DONNAT["sensitivity"]:
    DONNAT_FAMILIES["spatial"].append("cauchy")
if "dirichlet" in DONNAT["sensitivity"]:
    DONNAT_FAMILIES["dirichlet"] = ["dirichlet"]
DONNAT_PROFILES = {"dirichlet": {**DONNAT["generation_time"], **DONNAT["dirichlet_generation_time"]}}


rule donnat_clean:
    input:
        **{series: source(name) for series, name in DONNAT["sources"].items()},
        groups=kept(DONNAT["groups"]),
    output:
        counts=out("donnat/counts.csv"),
        weights=out("donnat/weights.csv"),
    log:
        log_of("donnat/clean"),
    benchmark:
        benchmark_of("donnat/clean")
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
    params:
        **runs("donnat/clean"),
        settings=pick(DONNAT, "start", "days", "variants", "generation_time"),
    script:
        SCRIPT


rule donnat_experiments:
    output:
        deaths=out("donnat/experiments/deaths.csv"),
        stops=out("donnat/experiments/stopping_days.csv"),
        taylor=out("donnat/experiments/equation2.csv"),
        estimation=out("donnat/experiments/estimation.csv"),
    log:
        log_of("donnat/experiments"),
    benchmark:
        benchmark_of("donnat/experiments")
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("donnat/experiments"),
        seed=SEED,
        experiments=DONNAT["experiments"],
        generation_time=DONNAT["generation_time"],
    script:
        SCRIPT


rule donnat_validate:
    output:
        checks=out("donnat/validation.csv"),
        recovery=out("donnat/recovery.csv"),
    log:
        log_of("donnat/validate"),
    benchmark:
        benchmark_of("donnat/validate")
    priority: 20
    conda:
        "../../envs/nuts.yaml"
    threads: 1
    resources:
        mem_mb=memory(1400),
    params:
        **runs("donnat/validate"),
        seed=SEED,
        repeats=DONNAT["validation_repeats"],
        generation_time=DONNAT["generation_time"],
        variants=[{"authors_scripts": each.get("authors_scripts")} for each in DONNAT["variants"].values()],
        dirichlet="dirichlet" in DONNAT["sensitivity"],
    script:
        SCRIPT


rule donnat_fit:
    input:
        counts=rules.donnat_clean.output.counts,
        validation=rules.donnat_validate.output.checks,
    output:
        r=out("donnat/models/{family}_r.csv"),
        diagnostics=out("donnat/models/{family}_diagnostics.csv"),
        draws=directory(out("donnat/draws/{family}")),
    log:
        log_of("donnat/fit_{family}"),
    benchmark:
        benchmark_of("donnat/fit_{family}")
    priority: 20
    conda:
        "../../envs/nuts.yaml"
    threads: 1
    resources:
        mem_mb=memory(1400),
    params:
        **runs("donnat/fit"),
        seed=SEED,
        models=lambda wildcards: DONNAT_FAMILIES[wildcards.family],
        sampler=lambda wildcards: DONNAT["sampler"][wildcards.family],
        generation_time=lambda wildcards: DONNAT_PROFILES.get(wildcards.family, DONNAT["generation_time"]),
        variants=DONNAT["variants"],
    script:
        SCRIPT


rule donnat_forecast:
    input:
        counts=rules.donnat_clean.output.counts,
        draws=expand(rules.donnat_fit.output.draws, family=DONNAT_FAMILIES),
    output:
        forecasts=out("donnat/forecasts.csv"),
        table1=out("donnat/table1.csv"),
        learnt=out("donnat/dirichlet_weights.csv"),
    log:
        log_of("donnat/forecast"),
    benchmark:
        benchmark_of("donnat/forecast")
    priority: 20
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("donnat/forecast"),
        seed=SEED,
        runs=DONNAT["forecast_runs"],
        variants=DONNAT["variants"],
        generation_time=DONNAT["generation_time"],
    script:
        SCRIPT


rule donnat_policies:
    input:
        counts=rules.donnat_clean.output.counts,
        weights=rules.donnat_clean.output.weights,
        groups=kept(DONNAT["groups"]),
        spatial=out("donnat/draws/spatial"),
        full=out("donnat/draws/full"),
    output:
        stops=out("donnat/policies/{variant}_stops.csv"),
        paths=out("donnat/policies/{variant}_paths.csv"),
    log:
        log_of("donnat/policies_{variant}"),
    benchmark:
        benchmark_of("donnat/policies_{variant}")
    priority: 20
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("donnat/policies"),
        seed=SEED,
        scenarios={**DONNAT["scenarios"], "policies": policies_of(DONNAT["scenarios"]["policies"])},
        hospital=config["hospital"],
        variant=lambda wildcards: DONNAT["variants"][wildcards.variant],
        drawn=lambda wildcards: wildcards.variant == DONNAT["figure_variant"],
    script:
        SCRIPT


rule donnat_seir:
    input:
        r=out("donnat/models/spatial_r.csv"),
    output:
        paths=out("donnat/seir.csv"),
    log:
        log_of("donnat/seir"),
    benchmark:
        benchmark_of("donnat/seir")
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
    params:
        **runs("donnat/seir"),
        seir=DONNAT["seir"],
        groups=list(DONNAT["scenarios"]["groups"]),
    script:
        SCRIPT


rule donnat_tables:
    input:
        r=expand(rules.donnat_fit.output.r, family=DONNAT_FAMILIES),
        diagnostics=expand(rules.donnat_fit.output.diagnostics, family=DONNAT_FAMILIES),
        stops=expand(rules.donnat_policies.output.stops, variant=DONNAT["variants"]),
        table1=rules.donnat_forecast.output.table1,
        recovery=rules.donnat_validate.output.recovery,
        deaths=rules.donnat_experiments.output.deaths,
        deaths_stops=rules.donnat_experiments.output.stops,
        taylor=rules.donnat_experiments.output.taylor,
        estimation=rules.donnat_experiments.output.estimation,
        published=kept("config/published/donnat.csv"),
    output:
        r=out("donnat/r.csv"),
        variance=out("donnat/variance.csv"),
        diagnostics=out("donnat/diagnostics.csv"),
        stopping_times=out("donnat/stopping_times.csv"),
        reproduction=out("donnat/reproduction.csv"),
    log:
        log_of("donnat/tables"),
    benchmark:
        benchmark_of("donnat/tables")
    priority: 20
    conda:
        "../../envs/tables.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
    params:
        **runs("donnat/tables"),
        changed=changed("donnat"),
    script:
        SCRIPT


rule donnat_figures:
    input:
        counts=rules.donnat_clean.output.counts,
        weights=rules.donnat_clean.output.weights,
        learnt=rules.donnat_forecast.output.learnt,
        r=rules.donnat_tables.output.r,
        forecasts=rules.donnat_forecast.output.forecasts,
        recovery=rules.donnat_validate.output.recovery,
        seir=rules.donnat_seir.output.paths,
        deaths=rules.donnat_experiments.output.deaths,
        deaths_stops=rules.donnat_experiments.output.stops,
        taylor=rules.donnat_experiments.output.taylor,
        estimation=rules.donnat_experiments.output.estimation,
    output:
        **figures_of(
            "donnat",
            "experiments",
            "counts",
            "recovery",
            "r",
            "contacts",
            "forecasts_spatial",
            "forecasts_full",
            "seir",
        ),
    log:
        log_of("donnat/figures"),
    benchmark:
        benchmark_of("donnat/figures")
    priority: 20
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("donnat/figures"),
        variant=DONNAT["figure_variant"],
    script:
        SCRIPT


rule donnat_policy_figures:
    input:
        paths=expand(rules.donnat_policies.output.paths, variant=DONNAT["figure_variant"]),
        stops=expand(rules.donnat_policies.output.stops, variant=DONNAT["figure_variant"]),
    output:
        **figures_of("donnat", "beds_spatial", "beds_full", "cascade", "variability", "stopping_times"),
    log:
        log_of("donnat/policy_figures"),
    benchmark:
        benchmark_of("donnat/policy_figures")
    priority: 20
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("donnat/policy_figures"),
        policies=DONNAT["figure_policies"],
    script:
        SCRIPT


add_paper(
    "donnat",
    prepare=[rules.donnat_clean],
    validate=[rules.donnat_validate, rules.donnat_experiments],
    fit=expand(rules.donnat_fit.output.r, family=DONNAT_FAMILIES),
    forecast=[rules.donnat_forecast, rules.donnat_seir, rules.donnat_tables],
    figures=[rules.donnat_figures, rules.donnat_policy_figures],
)
