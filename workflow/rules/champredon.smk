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
        **{series: source(name) for series, name in CHAMPREDON["sources"].items()},
    output:
        counts=out("champredon/counts.csv"),
        later=out("champredon/later_counts.csv"),
        ratios=out("champredon/ratios.csv"),
    log:
        log_of("champredon/clean"),
    benchmark:
        benchmark_of("champredon/clean")
    priority: 10
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
    params:
        **runs("champredon/clean"),
        settings=pick(CHAMPREDON, "province", "start", "cutoff", "absent_days", "cascade"),
    script:
        SCRIPT


rule champredon_validate:
    output:
        checks=out("champredon/validation.csv"),
        recovery=out("champredon/recovery.csv"),
    log:
        log_of("champredon/validate"),
    benchmark:
        benchmark_of("champredon/validate")
    priority: 10
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("champredon/validate"),
        seed=SEED,
        settings={**CHAMPREDON_MODEL, **pick(CHAMPREDON, "validation_runs")},
    script:
        SCRIPT


rule champredon_fit:
    input:
        counts=rules.champredon_clean.output.counts,
        later=rules.champredon_clean.output.later,
        ratios=rules.champredon_clean.output.ratios,
        validation=rules.champredon_validate.output.checks,
    output:
        draws=out("champredon/draws/{scenario}.nc"),
        posterior=out("champredon/fits/{scenario}/posterior.csv"),
        densities=out("champredon/fits/{scenario}/densities.csv"),
        samples=out("champredon/fits/{scenario}/samples.csv"),
        daily=out("champredon/fits/{scenario}/daily.csv"),
        totals=out("champredon/fits/{scenario}/totals.csv"),
        milestones=out("champredon/fits/{scenario}/milestones.csv"),
        scores=out("champredon/fits/{scenario}/scores.csv"),
    log:
        log_of("champredon/fit_{scenario}"),
    benchmark:
        benchmark_of("champredon/fit_{scenario}")
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=memory(900),
    params:
        **runs("champredon/fit"),
        seed=SEED,
        settings={**CHAMPREDON_MODEL, **pick(CHAMPREDON, "forecast")},
        scenario=lambda wildcards: CHAMPREDON_SCENARIOS[wildcards.scenario],
    script:
        SCRIPT


rule champredon_sequential:
    input:
        counts=rules.champredon_clean.output.counts,
        ratios=rules.champredon_clean.output.ratios,
        samples=expand(rules.champredon_fit.output.samples, scenario=CHAMPREDON_MAIN),
    output:
        posterior=out("champredon/posterior_sequential.csv"),
        efficiency=out("champredon/abc.csv"),
        growth=out("champredon/growth.csv"),
        growth_forecast=out("champredon/growth_forecast.csv"),
        behaviour=out("champredon/behaviour.csv"),
    log:
        log_of("champredon/sequential"),
    benchmark:
        benchmark_of("champredon/sequential")
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("champredon/sequential"),
        seed=SEED,
        settings={**CHAMPREDON_MODEL, **pick(CHAMPREDON, "growth_phase")},
        scenario=CHAMPREDON_SCENARIOS[CHAMPREDON_MAIN],
        sequential=CHAMPREDON["sequential"],
        shapes=CHAMPREDON_SHAPES,
    script:
        SCRIPT


rule champredon_tables:
    input:
        posteriors=expand(rules.champredon_fit.output.posterior, scenario=CHAMPREDON_SCENARIOS),
        densities=expand(rules.champredon_fit.output.densities, scenario=CHAMPREDON_MAIN),
        daily=expand(rules.champredon_fit.output.daily, scenario=CHAMPREDON_SCENARIOS),
        totals=expand(rules.champredon_fit.output.totals, scenario=CHAMPREDON_SCENARIOS),
        milestones=expand(rules.champredon_fit.output.milestones, scenario=CHAMPREDON_SCENARIOS),
        scores=expand(rules.champredon_fit.output.scores, scenario=CHAMPREDON_SCENARIOS),
        published=kept("config/published/champredon.csv"),
    output:
        posterior=out("champredon/posterior.csv"),
        forecast=out("champredon/forecast.csv"),
        scenarios=out("champredon/scenarios.csv"),
        variants=out("champredon/posterior_by_scenario.csv"),
        peaks=out("champredon/peaks.csv"),
        scores=out("champredon/scores.csv"),
        reproduction=out("champredon/reproduction.csv"),
    log:
        log_of("champredon/tables"),
    benchmark:
        benchmark_of("champredon/tables")
    conda:
        "../../envs/tables.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
    params:
        **runs("champredon/tables"),
        changed=changed("champredon"),
        reducing=CHAMPREDON_REDUCING,
    script:
        SCRIPT


rule champredon_figures:
    input:
        counts=rules.champredon_clean.output.counts,
        later=rules.champredon_clean.output.later,
        densities=expand(rules.champredon_fit.output.densities, scenario=CHAMPREDON_MAIN),
        draws=out(f"champredon/draws/{CHAMPREDON_MAIN}.nc"),
        scenarios=rules.champredon_tables.output.scenarios,
        growth=rules.champredon_sequential.output.growth_forecast,
        behaviour=rules.champredon_sequential.output.behaviour,
    output:
        **figures_of("champredon", "behaviour", "posteriors", "fit", "scenarios"),
    log:
        log_of("champredon/figures"),
    benchmark:
        benchmark_of("champredon/figures")
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=memory(600),
    params:
        **runs("champredon/figures"),
        drawn=CHAMPREDON_DRAWN,
    script:
        SCRIPT


add_paper(
    "champredon",
    prepare=[rules.champredon_clean],
    validate=[rules.champredon_validate],
    fit=[rules.champredon_sequential],
    forecast=[rules.champredon_tables],
    figures=[rules.champredon_figures],
)
