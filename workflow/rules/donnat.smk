DONNAT = config["donnat"]

# The models of a family share the settings of their sampler, and a folder of draws.
DONNAT_FAMILIES = {"spatial": ["spatial", "poisson"], "full": ["full"]}
if "cauchy" in DONNAT["sensitivity"]:
    DONNAT_FAMILIES["spatial"].append("cauchy")
if "dirichlet" in DONNAT["sensitivity"]:
    DONNAT_FAMILIES["dirichlet"] = ["dirichlet"]
DONNAT_FAMILY_OF = {model: family for family, models in DONNAT_FAMILIES.items() for model in models}
DONNAT_PROFILES = {"dirichlet": {**DONNAT["generation_time"], **DONNAT["dirichlet_generation_time"]}}
DONNAT_DRAWS = "<results>/donnat/draws/{family}/{variant}_{model}.nc"

# No variant's full model is the authors' program, so its figures come from one that follows their text.
DONNAT_DRAWN = {"spatial": DONNAT["figure_variant"]}
DONNAT_AS_TEXT = [name for name, each in DONNAT["variants"].items() if not each.get("authors_scripts")]
DONNAT_DRAWN["full"] = (
    DONNAT_AS_TEXT[0] if DONNAT_AS_TEXT and DONNAT["figure_variant"] not in DONNAT_AS_TEXT else DONNAT["figure_variant"]
)


rule donnat_variant:
    input:
        **sources_of(DONNAT),
        groups=locate(DONNAT["groups"]),
    output:
        counts="<results>/donnat/variants/{variant}/counts.csv",
        weights="<results>/donnat/variants/{variant}/weights.csv",
        unused="<results>/donnat/variants/{variant}/unused.csv",
    log:
        "<logs>/donnat/clean/{variant}.log",
    benchmark:
        "<benchmarks>/donnat/clean/{variant}.tsv"
    wildcard_constraints:
        variant=one_of(DONNAT["variants"]),
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("donnat/clean.py"),
        settings=pick(DONNAT, "start", "days", "generation_time"),
        variant=lambda wildcards: DONNAT["variants"][wildcards.variant],
    script:
        "../../scripts/donnat/clean.py"


rule donnat_clean:
    input:
        counts=expand(rules.donnat_variant.output.counts, variant=DONNAT["variants"]),
        weights=expand(rules.donnat_variant.output.weights, variant=DONNAT["variants"]),
        unused=expand(rules.donnat_variant.output.unused, variant=DONNAT["variants"]),
    output:
        counts="<results>/donnat/counts.csv",
        weights="<results>/donnat/weights.csv",
        unused="<results>/donnat/unused.csv",
    log:
        "<logs>/donnat/clean.log",
    benchmark:
        "<benchmarks>/donnat/clean.tsv"
    priority: 20
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


rule donnat_experiments:
    output:
        deaths="<results>/donnat/experiments/deaths.csv",
        stops="<results>/donnat/experiments/stopping_days.csv",
        taylor="<results>/donnat/experiments/equation2.csv",
        estimation="<results>/donnat/experiments/estimation.csv",
    log:
        "<logs>/donnat/experiments.log",
    benchmark:
        "<benchmarks>/donnat/experiments.tsv"
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("donnat/experiments.py"),
        seed=config["seed"],
        experiments=DONNAT["experiments"],
        generation_time=DONNAT["generation_time"],
    script:
        "../../scripts/donnat/experiments.py"


rule donnat_recovery:
    output:
        checks="<results>/donnat/validation_poisson.csv",
        recovery="<results>/donnat/recovery.csv",
    log:
        "<logs>/donnat/validate_poisson.log",
    benchmark:
        "<benchmarks>/donnat/validate_poisson.tsv"
    priority: 25
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("donnat/recovery.py"),
        seed=config["seed"],
        repeats=DONNAT["validation_repeats"],
        generation_time=DONNAT["generation_time"],
    script:
        "../../scripts/donnat/recovery.py"


rule donnat_validate:
    input:
        poisson=rules.donnat_recovery.output.checks,
    output:
        checks="<results>/donnat/validation.csv",
    log:
        "<logs>/donnat/validate.log",
    benchmark:
        "<benchmarks>/donnat/validate.tsv"
    priority: 25
    conda:
        "../../envs/pymc.yaml"
    resources:
        mem_mb=1900,
    params:
        code=digest("donnat/validate.py"),
        seed=config["seed"],
        models=["spatial", "full", *DONNAT["sensitivity"]],
        repeats=DONNAT["validation_repeats"],
        generation_time=DONNAT["generation_time"],
    script:
        "../../scripts/donnat/validate.py"


rule donnat_fit:
    input:
        counts=rules.donnat_variant.output.counts,
        validation=rules.donnat_validate.output.checks,
    output:
        draws=DONNAT_DRAWS,
        r="<results>/donnat/models/{family}/{variant}_{model}_r.csv",
        diagnostics="<results>/donnat/models/{family}/{variant}_{model}_diagnostics.csv",
    log:
        "<logs>/donnat/fit_{family}/{variant}_{model}.log",
    benchmark:
        "<benchmarks>/donnat/fit_{family}/{variant}_{model}.tsv"
    wildcard_constraints:
        variant=one_of(DONNAT["variants"]),
        model=one_of(["spatial", "full", *DONNAT["sensitivity"]]),
    priority: 20
    conda:
        "../../envs/pymc.yaml"
    resources:
        mem_mb=1900,
    params:
        code=digest("donnat/fit.py"),
        seed=config["seed"],
        sampler=lambda wildcards: DONNAT["sampler"][DONNAT_FAMILY_OF[wildcards.model]],
        generation_time=lambda wildcards: DONNAT_PROFILES.get(wildcards.model, DONNAT["generation_time"]),
        variant=lambda wildcards: DONNAT["variants"][wildcards.variant],
        is_side_fit=lambda wildcards: wildcards.model in DONNAT["sensitivity"],
    script:
        "../../scripts/donnat/fit.py"


# The Poisson models are conjugate, and need no MCMC.
rule donnat_poisson:
    input:
        counts=rules.donnat_variant.output.counts,
        validation=rules.donnat_recovery.output.checks,
    output:
        draws="<results>/donnat/draws/spatial/{variant}_poisson.nc",
        r="<results>/donnat/models/spatial/{variant}_poisson_r.csv",
        diagnostics="<results>/donnat/models/spatial/{variant}_poisson_diagnostics.csv",
    log:
        "<logs>/donnat/fit_spatial/{variant}_poisson.log",
    benchmark:
        "<benchmarks>/donnat/fit_spatial/{variant}_poisson.tsv"
    wildcard_constraints:
        variant=one_of(DONNAT["variants"]),
    priority: 20
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=900,
    params:
        code=digest("donnat/poisson.py"),
        seed=config["seed"],
        sizes=pick(DONNAT["sampler"]["spatial"], "chains", "draws"),
        generation_time=DONNAT["generation_time"],
        variant=lambda wildcards: DONNAT["variants"][wildcards.variant],
    script:
        "../../scripts/donnat/poisson.py"


rule donnat_family:
    input:
        r=lambda wildcards: expand(
            rules.donnat_fit.output.r,
            family=wildcards.family,
            variant=DONNAT["variants"],
            model=DONNAT_FAMILIES[wildcards.family],
        ),
        diagnostics=lambda wildcards: expand(
            rules.donnat_fit.output.diagnostics,
            family=wildcards.family,
            variant=DONNAT["variants"],
            model=DONNAT_FAMILIES[wildcards.family],
        ),
    output:
        r="<results>/donnat/models/{family}_r.csv",
        diagnostics="<results>/donnat/models/{family}_diagnostics.csv",
    log:
        "<logs>/donnat/fit_{family}.log",
    benchmark:
        "<benchmarks>/donnat/fit_{family}.tsv"
    wildcard_constraints:
        family=one_of(DONNAT_FAMILIES),
    priority: 20
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


rule donnat_forecast:
    input:
        **{
            f"draws_{family}": expand(DONNAT_DRAWS, family=family, model=family, variant=DONNAT["variants"])
            for family in DONNAT_FAMILIES
        },
        counts=rules.donnat_clean.output.counts,
        diagnostics=expand(rules.donnat_family.output.diagnostics, family=DONNAT_FAMILIES),
    output:
        forecasts="<results>/donnat/forecasts.csv",
        table1="<results>/donnat/table1.csv",
        learnt="<results>/donnat/dirichlet_weights.csv",
    log:
        "<logs>/donnat/forecast.log",
    benchmark:
        "<benchmarks>/donnat/forecast.tsv"
    priority: 20
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("donnat/forecast.py"),
        seed=config["seed"],
        runs=DONNAT["forecast_runs"],
        not_pooled=DONNAT.get("not_pooled", []),
        variants=DONNAT["variants"],
        generation_time=DONNAT["generation_time"],
    script:
        "../../scripts/donnat/forecast.py"


rule donnat_policies:
    input:
        counts=rules.donnat_variant.output.counts,
        weights=rules.donnat_variant.output.weights,
        groups=locate(DONNAT["groups"]),
        spatial="<results>/donnat/draws/spatial/{variant}_spatial.nc",
        full="<results>/donnat/draws/full/{variant}_full.nc",
    output:
        stops="<results>/donnat/policies/{variant}_stops.csv",
        paths="<results>/donnat/policies/{variant}_paths.csv",
    log:
        "<logs>/donnat/policies_{variant}.log",
    benchmark:
        "<benchmarks>/donnat/policies_{variant}.tsv"
    wildcard_constraints:
        variant=one_of(DONNAT["variants"]),
    priority: 20
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("donnat/policies.py"),
        seed=config["seed"],
        scenarios={**DONNAT["scenarios"], "policies": policies_of(DONNAT["scenarios"]["policies"])},
        hospital=config["hospital"],
        variant=lambda wildcards: DONNAT["variants"][wildcards.variant],
        drawn=lambda wildcards: wildcards.variant in DONNAT_DRAWN.values(),
    script:
        "../../scripts/donnat/policies.py"


rule donnat_seir:
    input:
        r="<results>/donnat/models/spatial_r.csv",
    output:
        paths="<results>/donnat/seir.csv",
    log:
        "<logs>/donnat/seir.log",
    benchmark:
        "<benchmarks>/donnat/seir.tsv"
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("donnat/seir.py"),
        seir=DONNAT["seir"],
        groups=list(DONNAT["scenarios"]["groups"]),
    script:
        "../../scripts/donnat/seir.py"


rule donnat_tables:
    input:
        r=expand(rules.donnat_family.output.r, family=DONNAT_FAMILIES),
        diagnostics=expand(rules.donnat_family.output.diagnostics, family=DONNAT_FAMILIES),
        stops=expand(rules.donnat_policies.output.stops, variant=DONNAT["variants"]),
        table1=rules.donnat_forecast.output.table1,
        recovery=rules.donnat_recovery.output.recovery,
        deaths=rules.donnat_experiments.output.deaths,
        deaths_stops=rules.donnat_experiments.output.stops,
        taylor=rules.donnat_experiments.output.taylor,
        estimation=rules.donnat_experiments.output.estimation,
        run="<results>/donnat/run.csv",
        published=locate("config/published/donnat.csv"),
    output:
        r="<results>/donnat/r.csv",
        variance="<results>/donnat/variance.csv",
        diagnostics="<results>/donnat/diagnostics.csv",
        stopping_times="<results>/donnat/stopping_times.csv",
        reproduction="<results>/donnat/reproduction.csv",
    log:
        "<logs>/donnat/tables.log",
    benchmark:
        "<benchmarks>/donnat/tables.tsv"
    priority: 20
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("donnat/tables.py"),
    script:
        "../../scripts/donnat/tables.py"


rule donnat_figures:
    input:
        counts=rules.donnat_clean.output.counts,
        weights=rules.donnat_clean.output.weights,
        learnt=rules.donnat_forecast.output.learnt,
        r=rules.donnat_tables.output.r,
        forecasts=rules.donnat_forecast.output.forecasts,
        recovery=rules.donnat_recovery.output.recovery,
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
        "<logs>/donnat/figures.log",
    benchmark:
        "<benchmarks>/donnat/figures.tsv"
    priority: 20
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("donnat/figures.py"),
        drawn=DONNAT_DRAWN,
        as_text=DONNAT_AS_TEXT,
    script:
        "../../scripts/donnat/figures.py"


rule donnat_policy_figures:
    input:
        spatial=expand(rules.donnat_policies.output.paths, variant=DONNAT_DRAWN["spatial"]),
        full=expand(rules.donnat_policies.output.paths, variant=DONNAT_DRAWN["full"]),
        stops=expand(rules.donnat_policies.output.stops, variant=DONNAT_DRAWN["spatial"]),
    output:
        **figures_of("donnat", "beds_spatial", "beds_full", "cascade", "variability", "stopping_times"),
    log:
        "<logs>/donnat/policy_figures.log",
    benchmark:
        "<benchmarks>/donnat/policy_figures.tsv"
    priority: 20
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("donnat/policy_figures.py"),
        policies=DONNAT.get("figure_policies", []),
        full_policies=DONNAT.get("full_figure_policies", []),
    script:
        "../../scripts/donnat/policy_figures.py"


FINAL["donnat"] = [
    *rules.donnat_clean.output,
    *rules.donnat_recovery.output,
    *rules.donnat_validate.output,
    *rules.donnat_experiments.output,
    *rules.donnat_forecast.output,
    *rules.donnat_seir.output,
    *rules.donnat_tables.output,
    *rules.donnat_figures.output,
    *rules.donnat_policy_figures.output,
]


rule donnat:
    input:
        FINAL["donnat"],
        RECORDS,
