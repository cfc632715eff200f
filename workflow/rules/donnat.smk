DONNAT = config["donnat"]
DONNAT_DAYS = max(variant["fitted_days"] for variant in DONNAT["variants"].values())

# The models that one job fits. Cauchy's shares the spatial model's compiled code.
DONNAT_FAMILIES = {"spatial": ["spatial", "poisson"], "full": ["full"]}
if "cauchy" in DONNAT["sensitivity"]:
    DONNAT_FAMILIES["spatial"].append("cauchy")
if "dirichlet" in DONNAT["sensitivity"]:
    DONNAT_FAMILIES["dirichlet"] = ["dirichlet"]
DONNAT_PROFILES = {"dirichlet": {**DONNAT["generation_time"], **DONNAT["dirichlet_generation_time"]}}


rule donnat_clean:
    input:
        **{series: source(name) for series, name in DONNAT["sources"].items()},
        groups=locate(DONNAT["groups"]),
    output:
        counts=out("donnat/counts.csv"),
        weights=out("donnat/weights.csv"),
    log:
        log_of("donnat/clean"),
    benchmark:
        benchmark_of("donnat/clean")
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=400,
    params:
        code=code_of("donnat_clean"),
        settings=pick(DONNAT, "start", "days", "variants", "generation_time"),
    script:
        "../../scripts/donnat_clean.py"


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
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("donnat_experiments"),
        seed=SEED,
        experiments=DONNAT["experiments"],
        generation_time=DONNAT["generation_time"],
    script:
        "../../scripts/donnat_experiments.py"


rule donnat_validate:
    input:
        groups=locate(DONNAT["groups"]),
    output:
        checks=out("donnat/validation.csv"),
        recovery=out("donnat/recovery.csv"),
    log:
        log_of("donnat/validate"),
    benchmark:
        benchmark_of("donnat/validate")
    priority: 10
    conda:
        "../../envs/nuts.yaml"
    threads: 1
    resources:
        mem_mb=1900,
    params:
        code=code_of("donnat_validate"),
        seed=SEED,
        repeats=DONNAT["validation_repeats"],
        generation_time=DONNAT["generation_time"],
        days=DONNAT_DAYS,
    script:
        "../../scripts/donnat_validate.py"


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
    priority: 10
    conda:
        "../../envs/nuts.yaml"
    threads: 1
    resources:
        mem_mb=1900,
    params:
        code=code_of("donnat_fit"),
        seed=SEED,
        models=lambda wildcards: DONNAT_FAMILIES[wildcards.family],
        sampler=lambda wildcards: DONNAT["sampler"][wildcards.family],
        generation_time=lambda wildcards: DONNAT_PROFILES.get(wildcards.family, DONNAT["generation_time"]),
        variants=DONNAT["variants"],
        days=DONNAT_DAYS,
    script:
        "../../scripts/donnat_fit.py"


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
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("donnat_forecast"),
        seed=SEED,
        runs=DONNAT["forecast_runs"],
        variants=DONNAT["variants"],
        generation_time=DONNAT["generation_time"],
    script:
        "../../scripts/donnat_forecast.py"


rule donnat_policies:
    input:
        counts=rules.donnat_clean.output.counts,
        weights=rules.donnat_clean.output.weights,
        groups=locate(DONNAT["groups"]),
        spatial=out("donnat/draws/spatial"),
        full=out("donnat/draws/full"),
    output:
        stops=out("donnat/policies/{variant}_stops.csv"),
        histograms=out("donnat/policies/{variant}_histograms.csv"),
        paths=out("donnat/policies/{variant}_paths.csv"),
    log:
        log_of("donnat/policies_{variant}"),
    benchmark:
        benchmark_of("donnat/policies_{variant}")
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("donnat_policies"),
        seed=SEED,
        scenarios={**DONNAT["scenarios"], "policies": policies_of(DONNAT["scenarios"]["policies"])},
        hospital=config["hospital"],
    script:
        "../../scripts/donnat_policies.py"


rule donnat_seir:
    input:
        r=out("donnat/models/spatial_r.csv"),
    output:
        paths=out("donnat/seir.csv"),
    log:
        log_of("donnat/seir"),
    benchmark:
        benchmark_of("donnat/seir")
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=400,
    params:
        code=code_of("donnat_seir"),
        seir=DONNAT["seir"],
        groups=list(DONNAT["scenarios"]["groups"]),
    script:
        "../../scripts/donnat_seir.py"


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
        published=locate("config/published/donnat.csv"),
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
    conda:
        "../../envs/tables.yaml"
    threads: 1
    resources:
        mem_mb=400,
    params:
        code=code_of("donnat_tables"),
    script:
        "../../scripts/donnat_tables.py"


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
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("donnat_figures"),
        variant=DONNAT["figure_variant"],
    script:
        "../../scripts/donnat_figures.py"


rule donnat_policy_figures:
    input:
        paths=expand(rules.donnat_policies.output.paths, variant=DONNAT["figure_variant"]),
        histograms=expand(rules.donnat_policies.output.histograms, variant=DONNAT["figure_variant"]),
    output:
        **figures_of("donnat", "beds_spatial", "beds_full", "cascade", "variability", "stopping_times"),
    log:
        log_of("donnat/policy_figures"),
    benchmark:
        benchmark_of("donnat/policy_figures")
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("donnat_policy_figures"),
    script:
        "../../scripts/donnat_policy_figures.py"


add_paper(
    "donnat",
    prepare=[rules.donnat_clean],
    validate=[rules.donnat_validate, rules.donnat_experiments],
    fit=expand(rules.donnat_fit.output.r, family=DONNAT_FAMILIES),
    forecast=[rules.donnat_forecast, rules.donnat_seir, rules.donnat_tables],
    figures=[rules.donnat_figures, rules.donnat_policy_figures],
)
