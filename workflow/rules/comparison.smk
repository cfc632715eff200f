COMPARISON = config["comparison"]


rule comparison_series:
    input:
        source=source(COMPARISON["source"]),
    output:
        series=out("comparison/series.csv"),
    log:
        log_of("comparison/series"),
    benchmark:
        benchmark_of("comparison/series")
    priority: 10
    conda:
        "../../envs/estimate.yaml"
    threads: 1
    resources:
        mem_mb=memory(500),
    params:
        **runs("comparison/series"),
        seed=SEED,
        settings=COMPARISON,
    script:
        SCRIPT


rule comparison_fit:
    input:
        series=rules.comparison_series.output.series,
    output:
        rt=out("comparison/models/{model}_rt.csv"),
        scores=out("comparison/models/{model}_scores.csv"),
    log:
        log_of("comparison/fit_{model}"),
    benchmark:
        benchmark_of("comparison/fit_{model}")
    priority: 10
    conda:
        "../../envs/estimate.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("comparison/fit", with_model=True),
        seed=SEED,
        settings=pick(COMPARISON, "generation_time", "days", "horizon", "dispersion"),
    script:
        SCRIPT


rule comparison_figures:
    input:
        rt=expand(rules.comparison_fit.output.rt, model=registry.ESTIMATORS),
        scores=expand(rules.comparison_fit.output.scores, model=registry.ESTIMATORS),
    output:
        **figures_of("comparison", "models"),
        table=out("comparison/table.csv"),
    log:
        log_of("comparison/figures"),
    benchmark:
        benchmark_of("comparison/figures")
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=memory(500),
    params:
        **runs("comparison/figures"),
    script:
        SCRIPT


FINAL["comparison"] = list(rules.comparison_figures.output)
TARGETS["comparison"] = [*FINAL["comparison"], *PROVENANCE]
TARGETS["figures"] += FINAL["comparison"]
