OWN = own_datasets()


envvars:
    "RTFLOW_PLANS",


wildcard_constraints:
    dataset="[^/]+",
    batch="[^/]+",


rule own_fit:
    input:
        counts=lambda wildcards: OWN[wildcards.dataset].files(wildcards.batch),
        named=lambda wildcards: OWN[wildcards.dataset].option_files(),
    output:
        rt="<results>/own/{dataset}/parts/{model}/{batch}/rt.csv",
        forecast="<results>/own/{dataset}/parts/{model}/{batch}/forecast.csv",
        summary="<results>/own/{dataset}/parts/{model}/{batch}/summary.csv",
        outliers="<results>/own/{dataset}/parts/{model}/{batch}/outliers.csv",
        skipped="<results>/own/{dataset}/parts/{model}/{batch}/skipped.csv",
        outlooks="<results>/own/{dataset}/parts/{model}/{batch}/outlooks.jsonl",
        courses="<results>/own/{dataset}/parts/{model}/{batch}/courses.jsonl",
    log:
        "<logs>/own/{dataset}/{model}/{batch}.log",
    benchmark:
        "<benchmarks>/own/{dataset}/{model}/{batch}.tsv"
    wildcard_constraints:
        model=one_of(registry.ESTIMATORS),
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=1400,
    params:
        code=lambda wildcards: digest("own/fit.py", wildcards.model),
        options=lambda wildcards: OWN[wildcards.dataset].options(wildcards.model),
    script:
        "../../scripts/own/fit.py"


rule own_forecast:
    input:
        outlooks=lambda wildcards: OWN[wildcards.dataset].fits(wildcards.model, "outlooks.jsonl"),
        courses=lambda wildcards: OWN[wildcards.dataset].fits(wildcards.model, "courses.jsonl"),
        summary=lambda wildcards: OWN[wildcards.dataset].fits(wildcards.model, "summary.csv"),
        named=lambda wildcards: OWN[wildcards.dataset].option_files(),
        rt=lambda wildcards: OWN[wildcards.dataset].fits(wildcards.model, "rt.csv"),
    output:
        rt="<results>/own/{dataset}/parts/{model}/rt.csv",
        together="<results>/own/{dataset}/parts/{model}/together.csv",
        forecast="<results>/own/{dataset}/parts/{model}/forecast.csv",
        summary="<results>/own/{dataset}/parts/{model}/summary.csv",
    log:
        "<logs>/own/{dataset}/forecast-{model}.log",
    benchmark:
        "<benchmarks>/own/{dataset}/forecast-{model}.tsv"
    wildcard_constraints:
        model=one_of(registry.ESTIMATORS),
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=1600,
    params:
        code=lambda wildcards: digest("own/forecast.py", wildcards.model),
        options=lambda wildcards: OWN[wildcards.dataset].pooling_options(wildcards.model),
    script:
        "../../scripts/own/forecast.py"


rule own_scenarios:
    input:
        counts=lambda wildcards: OWN[wildcards.dataset].files(wildcards.batch),
        summary=lambda wildcards: OWN[wildcards.dataset].first_fit(wildcards.batch, "summary"),
        forecast=lambda wildcards: OWN[wildcards.dataset].first_fit(wildcards.batch, "forecast"),
    output:
        scenarios="<results>/own/{dataset}/parts/scenarios/{batch}/scenarios.csv",
        effects="<results>/own/{dataset}/parts/scenarios/{batch}/effects.csv",
        policies="<results>/own/{dataset}/parts/scenarios/{batch}/policies.csv",
        skipped="<results>/own/{dataset}/parts/scenarios/{batch}/skipped.csv",
    log:
        "<logs>/own/{dataset}/scenarios/{batch}.log",
    benchmark:
        "<benchmarks>/own/{dataset}/scenarios/{batch}.tsv"
    conda:
        "../../envs/estimate.yaml"
    resources:
        mem_mb=1400,
    params:
        code=digest("own/scenarios.py", registry.DEFAULT),
        options=lambda wildcards: OWN[wildcards.dataset].options(registry.DEFAULT),
        model=lambda wildcards: OWN[wildcards.dataset].models[0],
        scenarios=lambda wildcards: OWN[wildcards.dataset].scenarios(),
    script:
        "../../scripts/own/scenarios.py"


rule own_mechanistic:
    input:
        counts=lambda wildcards: OWN[wildcards.dataset].mechanistic[wildcards.method, wildcards.batch]["files"],
    output:
        posterior="<results>/own/{dataset}/parts/{method}/{batch}/posterior.csv",
        projection="<results>/own/{dataset}/parts/{method}/{batch}/projection.csv",
        skipped="<results>/own/{dataset}/parts/{method}/{batch}/skipped.csv",
    log:
        "<logs>/own/{dataset}/{method}/{batch}.log",
    benchmark:
        "<benchmarks>/own/{dataset}/{method}/{batch}.tsv"
    wildcard_constraints:
        method="abc|state_space",
    conda:
        "../../envs/mechanistic.yaml"
    resources:
        mem_mb=1900,
    params:
        code=digest("own/mechanistic.py"),
        seed=config["seed"],
        region=lambda wildcards: OWN[wildcards.dataset].mechanistic[wildcards.method, wildcards.batch]["region"],
        settings=lambda wildcards: OWN[wildcards.dataset].mechanistic[wildcards.method, wildcards.batch]["settings"],
    script:
        "../../scripts/own/mechanistic.py"


# One rule for each dataset, since its settings decide which tables it has.
for index, (name, dataset) in enumerate(OWN.items(), start=1):

    rule:
        name:
            f"own_gather_{index}"
        input:
            **dataset.parts(),
        output:
            **{table: f"<results>/own/{name}/{table}.csv" for table in dataset.parts()},
            page=f"<results>/own/{name}/report.html",
        log:
            f"<logs>/own/{name}/gather.log",
        benchmark:
            f"<benchmarks>/own/{name}/gather.tsv"
        conda:
            "../../envs/report.yaml"
        resources:
            mem_mb=1400,
        params:
            code=digest("own/gather.py"),
            templates=code.templates(),
            plan=dataset.plan["file"],
            parts=sorted({own.ALL, *dataset.batches, *(region for _, region in dataset.mechanistic)}),
            options={**dataset.options(*registry.ESTIMATORS), "model": dataset.models},
            scenarios=dataset.scenarios() if "scenarios" in dataset.block else {},
        script:
            "../../scripts/own/gather.py"


FINAL["own"] = [getattr(rules, f"own_gather_{index}").output.page for index in range(1, len(OWN) + 1)]


rule own:
    input:
        FINAL["own"],
        PROVENANCE if OWN else [],
