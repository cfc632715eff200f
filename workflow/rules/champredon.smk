CHAMPREDON = config["champredon"]
CHAMPREDON_MAIN = CHAMPREDON["main_scenario"]
CHAMPREDON_MODEL = pick(CHAMPREDON, "population", "susceptible_share", "generation_time", "dispersion", "report_cv")
CHAMPREDON_MODEL |= pick(CHAMPREDON, "seed_days", "lag", "days", "priors", "abc")

# The main scenario comes first.
CHAMPREDON_SCENARIOS = {name: CHAMPREDON["scenarios"][name] for name in [CHAMPREDON_MAIN, *CHAMPREDON["scenarios"]]}
CHAMPREDON_SCENARIOS = {
    name: {**each, **policies_of(pick(each, "policy"))} for name, each in CHAMPREDON_SCENARIOS.items()
}
# A scenario with values of its own is another fit of the same policy, and would hide the first in a figure.
CHAMPREDON_DRAWN = [
    name for name, each in CHAMPREDON_SCENARIOS.items() if name == CHAMPREDON_MAIN or "values" not in each
]
CHAMPREDON_REDUCING = [
    name
    for name, each in CHAMPREDON_SCENARIOS.items()
    if any(piece.get("value") == "fitted" for piece in each["policy"])
]
CHAMPREDON_SHAPES = {
    CHAMPREDON_SCENARIOS[name]["label"]: CHAMPREDON_SCENARIOS[name]["policy"] for name in CHAMPREDON_DRAWN
}
CHAMPREDON_SHAPES["Example: a weekly cycle"] = [{"kind": "weekly_cycle", "start": 14, "days": 4, "value": "fitted"}]
CHAMPREDON_SHAPES["Example: dated steps"] = [
    {"kind": "step", "start": 14, "value": "fitted"},
    {"kind": "step", "start": 90, "value": 0.8},
]


rule champredon_clean:
    input:
        **sources_of(CHAMPREDON),
    output:
        counts="<results>/champredon/counts.csv",
        later="<results>/champredon/later_counts.csv",
        ratios="<results>/champredon/ratios.csv",
        unused="<results>/champredon/unused.csv",
    log:
        "<logs>/champredon/clean.log",
    benchmark:
        "<benchmarks>/champredon/clean.tsv"
    priority: 10
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("champredon/clean.py"),
        settings=pick(CHAMPREDON, "province", "start", "cutoff", "absent_days", "cascade"),
    script:
        "../../scripts/champredon/clean.py"


rule champredon_validate:
    output:
        checks="<results>/champredon/validation.csv",
        recovery="<results>/champredon/recovery.csv",
    log:
        "<logs>/champredon/validate.log",
    benchmark:
        "<benchmarks>/champredon/validate.tsv"
    priority: 10
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("champredon/validate.py"),
        seed=config["seed"],
        settings={**CHAMPREDON_MODEL, **pick(CHAMPREDON, "validation_runs")},
    script:
        "../../scripts/champredon/validate.py"


rule champredon_fit:
    input:
        counts=rules.champredon_clean.output.counts,
        later=rules.champredon_clean.output.later,
        ratios=rules.champredon_clean.output.ratios,
        validation=rules.champredon_validate.output.checks,
    output:
        draws="<results>/champredon/draws/{scenario}.nc",
        posterior="<results>/champredon/fits/{scenario}/posterior.csv",
        densities="<results>/champredon/fits/{scenario}/densities.csv",
        samples="<results>/champredon/fits/{scenario}/samples.csv",
        daily="<results>/champredon/fits/{scenario}/daily.csv",
        totals="<results>/champredon/fits/{scenario}/totals.csv",
        milestones="<results>/champredon/fits/{scenario}/milestones.csv",
        scores="<results>/champredon/fits/{scenario}/scores.csv",
    log:
        "<logs>/champredon/fit_{scenario}.log",
    benchmark:
        "<benchmarks>/champredon/fit_{scenario}.tsv"
    wildcard_constraints:
        scenario=one_of(CHAMPREDON_SCENARIOS),
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1300,
    params:
        code=digest("champredon/fit.py"),
        seed=config["seed"],
        settings={**CHAMPREDON_MODEL, **pick(CHAMPREDON, "forecast")},
        scenario=lambda wildcards: CHAMPREDON_SCENARIOS[wildcards.scenario],
    script:
        "../../scripts/champredon/fit.py"


rule champredon_sequential:
    input:
        counts=rules.champredon_clean.output.counts,
        ratios=rules.champredon_clean.output.ratios,
        samples=expand(rules.champredon_fit.output.samples, scenario=CHAMPREDON_MAIN),
    output:
        posterior="<results>/champredon/posterior_sequential.csv",
        efficiency="<results>/champredon/abc.csv",
        growth="<results>/champredon/growth.csv",
        growth_forecast="<results>/champredon/growth_forecast.csv",
        behaviour="<results>/champredon/behaviour.csv",
    log:
        "<logs>/champredon/sequential.log",
    benchmark:
        "<benchmarks>/champredon/sequential.tsv"
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("champredon/sequential.py"),
        seed=config["seed"],
        settings={**CHAMPREDON_MODEL, **pick(CHAMPREDON, "growth_phase")},
        scenario=CHAMPREDON_SCENARIOS[CHAMPREDON_MAIN],
        sequential=CHAMPREDON["sequential"],
        shapes=CHAMPREDON_SHAPES,
    script:
        "../../scripts/champredon/sequential.py"


rule champredon_tables:
    input:
        posteriors=expand(rules.champredon_fit.output.posterior, scenario=CHAMPREDON_SCENARIOS),
        densities=expand(rules.champredon_fit.output.densities, scenario=CHAMPREDON_MAIN),
        daily=expand(rules.champredon_fit.output.daily, scenario=CHAMPREDON_SCENARIOS),
        totals=expand(rules.champredon_fit.output.totals, scenario=CHAMPREDON_SCENARIOS),
        milestones=expand(rules.champredon_fit.output.milestones, scenario=CHAMPREDON_SCENARIOS),
        scores=expand(rules.champredon_fit.output.scores, scenario=CHAMPREDON_SCENARIOS),
        run="<results>/champredon/run.csv",
        published=locate("config/published/champredon.csv"),
    output:
        posterior="<results>/champredon/posterior.csv",
        forecast="<results>/champredon/forecast.csv",
        scenarios="<results>/champredon/scenarios.csv",
        variants="<results>/champredon/posterior_by_scenario.csv",
        peaks="<results>/champredon/peaks.csv",
        scores="<results>/champredon/scores.csv",
        reproduction="<results>/champredon/reproduction.csv",
    log:
        "<logs>/champredon/tables.log",
    benchmark:
        "<benchmarks>/champredon/tables.tsv"
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("champredon/tables.py"),
        reducing=CHAMPREDON_REDUCING,
    script:
        "../../scripts/champredon/tables.py"


rule champredon_figures:
    input:
        counts=rules.champredon_clean.output.counts,
        later=rules.champredon_clean.output.later,
        densities=expand(rules.champredon_fit.output.densities, scenario=CHAMPREDON_MAIN),
        draws=f"<results>/champredon/draws/{CHAMPREDON_MAIN}.nc",
        scenarios=rules.champredon_tables.output.scenarios,
        growth=rules.champredon_sequential.output.growth_forecast,
        behaviour=rules.champredon_sequential.output.behaviour,
    output:
        **figures_of("champredon", "behaviour", "posteriors", "fit", "scenarios"),
    log:
        "<logs>/champredon/figures.log",
    benchmark:
        "<benchmarks>/champredon/figures.tsv"
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=1000,
    params:
        code=digest("champredon/figures.py"),
        drawn=CHAMPREDON_DRAWN,
    script:
        "../../scripts/champredon/figures.py"


FINAL["champredon"] = [
    *rules.champredon_clean.output,
    *rules.champredon_validate.output,
    *rules.champredon_sequential.output,
    *rules.champredon_tables.output,
    *rules.champredon_figures.output,
]


rule champredon:
    input:
        FINAL["champredon"],
        RECORDS,
