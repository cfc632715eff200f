PERRIENS = {**config["perriens"], **policies_of(pick(config["perriens"], "policy", "every_scenario"))}
PERRIENS_SCENARIOS = {
    name: PERRIENS["policy"] + pieces + PERRIENS["every_scenario"]
    for name, pieces in policies_of(PERRIENS["scenarios"]).items()
}
# The side fits: with another factor on recoveries, or with None, the same factor and a constant policy.
PERRIENS_CASES = {f"recoveries_{factor:g}": factor for factor in PERRIENS["sensitivity"]["recoveries"]}
PERRIENS_CASES["constant_policy"] = None


rule perriens_clean:
    input:
        **sources_of(PERRIENS),
    output:
        daily="<results>/perriens/daily.csv",
        inputs="<results>/perriens/inputs.csv",
        later="<results>/perriens/later.csv",
        unused="<results>/perriens/unused.csv",
    log:
        "<logs>/perriens/clean.log",
    benchmark:
        "<benchmarks>/perriens/clean.tsv"
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=900,
    params:
        code=digest("perriens/clean.py"),
        settings=pick(
            PERRIENS, "country", "population", "first_week", "weeks", "upscale", "policy", "horizon", "repair_days"
        ),
    script:
        "../../scripts/perriens/clean.py"


rule perriens_validate:
    output:
        checks="<results>/perriens/validation.csv",
    log:
        "<logs>/perriens/validate.log",
    benchmark:
        "<benchmarks>/perriens/validate.tsv"
    priority: 20
    conda:
        "../../envs/pymc.yaml"
    resources:
        mem_mb=1900,
    params:
        code=digest("perriens/validate.py"),
        seed=config["seed"],
        priors=PERRIENS["priors"],
        repeats=PERRIENS["validation_repeats"],
    script:
        "../../scripts/perriens/validate.py"


rule perriens_fit:
    input:
        inputs=rules.perriens_clean.output.inputs,
        validation=rules.perriens_validate.output.checks,
    output:
        draws="<results>/perriens/draws/posterior.nc",
        posterior="<results>/perriens/posterior.csv",
        states="<results>/perriens/states.csv",
        thinned="<results>/perriens/thinned_draws.csv",
        sensitivity="<results>/perriens/main/parameters.csv",
        diagnostics="<results>/perriens/main/diagnostics.csv",
    log:
        "<logs>/perriens/fit.log",
    benchmark:
        "<benchmarks>/perriens/fit.tsv"
    priority: 20
    conda:
        "../../envs/pymc.yaml"
    resources:
        mem_mb=1900,
    params:
        code=digest("perriens/fit.py"),
        seed=config["seed"],
        priors=PERRIENS["priors"],
        sampler=PERRIENS["sampler"],
    script:
        "../../scripts/perriens/fit.py"


rule perriens_sensitivity:
    input:
        inputs=rules.perriens_clean.output.inputs,
        validation=rules.perriens_validate.output.checks,
    output:
        sensitivity="<results>/perriens/sensitivity/{case}/parameters.csv",
        diagnostics="<results>/perriens/sensitivity/{case}/diagnostics.csv",
    log:
        "<logs>/perriens/sensitivity/{case}.log",
    benchmark:
        "<benchmarks>/perriens/sensitivity/{case}.tsv"
    wildcard_constraints:
        case=one_of(PERRIENS_CASES),
    priority: 20
    conda:
        "../../envs/pymc.yaml"
    resources:
        mem_mb=1900,
    params:
        code=digest("perriens/sensitivity.py"),
        seed=config["seed"],
        recoveries=lambda wildcards: PERRIENS_CASES[wildcards.case],
        settings=pick(PERRIENS, "priors", "population", "upscale"),
        sampler={**PERRIENS["sampler"], "draws": PERRIENS["sensitivity"]["draws"]},
    script:
        "../../scripts/perriens/sensitivity.py"


rule perriens_fits:
    input:
        sensitivity=[
            rules.perriens_fit.output.sensitivity,
            *expand(rules.perriens_sensitivity.output.sensitivity, case=PERRIENS_CASES),
        ],
        diagnostics=[
            rules.perriens_fit.output.diagnostics,
            *expand(rules.perriens_sensitivity.output.diagnostics, case=PERRIENS_CASES),
        ],
    output:
        sensitivity="<results>/perriens/sensitivity.csv",
        diagnostics="<results>/perriens/diagnostics.csv",
    log:
        "<logs>/perriens/fits.log",
    benchmark:
        "<benchmarks>/perriens/fits.tsv"
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


rule perriens_forecast:
    input:
        draws=rules.perriens_fit.output.draws,
        later=rules.perriens_clean.output.later,
    output:
        scenarios="<results>/perriens/scenarios.csv",
        states="<results>/perriens/scenario_states.csv",
        curves="<results>/perriens/sir_example.csv",
    log:
        "<logs>/perriens/forecast.log",
    benchmark:
        "<benchmarks>/perriens/forecast.tsv"
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("perriens/forecast.py"),
        seed=config["seed"],
        scenarios=PERRIENS_SCENARIOS,
        population=PERRIENS["population"],
        runs=PERRIENS["runs"],
    script:
        "../../scripts/perriens/forecast.py"


rule perriens_tables:
    input:
        inputs=rules.perriens_clean.output.inputs,
        posterior=rules.perriens_fit.output.posterior,
        states=rules.perriens_fit.output.states,
        sensitivity=rules.perriens_fits.output.sensitivity,
        scenarios=rules.perriens_forecast.output.scenarios,
        run="<results>/perriens/run.csv",
        published=locate("config/published/perriens.csv"),
    output:
        reproduction="<results>/perriens/reproduction.csv",
        caveats="<results>/perriens/caveats.csv",
        readme="<results>/perriens/README.md",
    log:
        "<logs>/perriens/tables.log",
    benchmark:
        "<benchmarks>/perriens/tables.tsv"
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("perriens/tables.py"),
    script:
        "../../scripts/perriens/tables.py"


rule perriens_figures:
    input:
        inputs=rules.perriens_clean.output.inputs,
        daily=rules.perriens_clean.output.daily,
        states=rules.perriens_fit.output.states,
        thinned=rules.perriens_fit.output.thinned,
        sensitivity=rules.perriens_fits.output.sensitivity,
        scenarios=rules.perriens_forecast.output.scenarios,
        future=rules.perriens_forecast.output.states,
        curves=rules.perriens_forecast.output.curves,
    output:
        **figures_of(
            "perriens",
            "fig1_2_data",
            "fig3_sir",
            "fig5_6_policy",
            "fig7_9_joint",
            "fig8_16_traces",
            "fig10_11_15_states",
            "fig12_14_forecasts",
            "sensitivity",
        ),
    log:
        "<logs>/perriens/figures.log",
    benchmark:
        "<benchmarks>/perriens/figures.tsv"
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=1000,
    params:
        code=digest("perriens/figures.py"),
        population=PERRIENS["population"],
    script:
        "../../scripts/perriens/figures.py"


FINAL["perriens"] = [
    *rules.perriens_clean.output,
    *rules.perriens_validate.output,
    *rules.perriens_fit.output,
    *rules.perriens_fits.output,
    *rules.perriens_forecast.output,
    *rules.perriens_tables.output,
    *rules.perriens_figures.output,
]


rule perriens:
    input:
        FINAL["perriens"],
        RECORDS,
