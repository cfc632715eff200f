COMPARISON = config["comparison"]


rule comparison_series:
    input:
        source=f"<results>/sources/{COMPARISON['source']}",
    output:
        series="<results>/comparison/series.csv",
    log:
        "<logs>/comparison/series.log",
    benchmark:
        "<benchmarks>/comparison/series.tsv"
    priority: 10
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=900,
    params:
        code=digest("comparison/series.py"),
        seed=config["seed"],
        settings=COMPARISON,
    script:
        "../../scripts/comparison/series.py"


rule comparison_fit:
    input:
        series=rules.comparison_series.output.series,
    output:
        rt="<results>/comparison/models/{model}_rt.csv",
        scores="<results>/comparison/models/{model}_scores.csv",
    log:
        "<logs>/comparison/fit_{model}.log",
    benchmark:
        "<benchmarks>/comparison/fit_{model}.tsv"
    priority: 10
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=lambda wildcards: digest("comparison/fit.py", wildcards.model),
        seed=config["seed"],
        settings=pick(COMPARISON, "generation_time", "days", "horizon", "dispersion"),
    script:
        "../../scripts/comparison/fit.py"


rule comparison_figures:
    input:
        rt=expand(rules.comparison_fit.output.rt, model=registry.ESTIMATORS),
        scores=expand(rules.comparison_fit.output.scores, model=registry.ESTIMATORS),
    output:
        **figures_of("comparison", "models"),
        table="<results>/comparison/table.csv",
    log:
        "<logs>/comparison/figures.log",
    benchmark:
        "<benchmarks>/comparison/figures.tsv"
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=900,
    params:
        code=digest("comparison/figures.py"),
    script:
        "../../scripts/comparison/figures.py"


FINAL["comparison"] = list(rules.comparison_figures.output)


rule comparison:
    input:
        FINAL["comparison"],
        PROVENANCE,
