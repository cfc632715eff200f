ABRY = config["abry"]
ABRY_SAMPLED = ["fixed", "hierarchical"]
ABRY_WINDOWS = {file_name(window["region"]): window for window in ABRY["windows"]}


rule abry_region:
    input:
        source=f"<results>/sources/{ABRY['source']}",
    output:
        counts="<results>/abry/regions/{region}/counts.csv",
        unused="<results>/abry/regions/{region}/unused.csv",
    log:
        "<logs>/abry/clean/{region}.log",
    benchmark:
        "<benchmarks>/abry/clean/{region}.tsv"
    wildcard_constraints:
        region=one_of(ABRY_WINDOWS),
    priority: 10
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=900,
    params:
        code=digest("abry/clean.py"),
        window=lambda wildcards: pick(ABRY_WINDOWS[wildcards.region], "region", "country", "start", "days"),
        settings=pick(ABRY, "generation_time", "spike_filter"),
    script:
        "../../scripts/abry/clean.py"


rule abry_clean:
    input:
        counts=expand(rules.abry_region.output.counts, region=ABRY_WINDOWS),
        unused=expand(rules.abry_region.output.unused, region=ABRY_WINDOWS),
    output:
        counts="<results>/abry/counts.csv",
        unused="<results>/abry/unused.csv",
    log:
        "<logs>/abry/clean.log",
    benchmark:
        "<benchmarks>/abry/clean.tsv"
    priority: 10
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


rule abry_validate:
    output:
        checks="<results>/abry/validation.csv",
    log:
        "<logs>/abry/validate.log",
    benchmark:
        "<benchmarks>/abry/validate.tsv"
    priority: 10
    conda:
        "../../envs/robust.yaml"
    resources:
        mem_mb=1400,
    params:
        code=digest("abry/validate.py"),
        seed=config["seed"],
    script:
        "../../scripts/abry/validate.py"


rule abry_mle:
    input:
        counts=rules.abry_clean.output.counts,
    output:
        rt="<results>/abry/models/mle.csv",
    log:
        "<logs>/abry/mle.log",
    benchmark:
        "<benchmarks>/abry/mle.tsv"
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("abry/mle.py"),
    script:
        "../../scripts/abry/mle.py"


rule abry_cori:
    input:
        counts=rules.abry_clean.output.counts,
    output:
        rt="<results>/abry/models/cori.csv",
    log:
        "<logs>/abry/cori.log",
    benchmark:
        "<benchmarks>/abry/cori.tsv"
    priority: 10
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("abry/cori.py"),
        cori=ABRY["cori"],
    script:
        "../../scripts/abry/cori.py"


rule abry_map:
    input:
        counts=rules.abry_clean.output.counts,
        cori=rules.abry_cori.output.rt,
        validation=rules.abry_validate.output.checks,
    output:
        rt="<results>/abry/models/map.csv",
    log:
        "<logs>/abry/map.log",
    benchmark:
        "<benchmarks>/abry/map.tsv"
    conda:
        "../../envs/robust.yaml"
    resources:
        mem_mb=900,
    params:
        code=digest("abry/map.py"),
        penalties=ABRY["penalties"],
    script:
        "../../scripts/abry/map.py"


rule abry_sample:
    input:
        counts=rules.abry_region.output.counts,
        validation=rules.abry_validate.output.checks,
    output:
        draws="<results>/abry/draws/{model}/{region}.nc",
        rt="<results>/abry/regions/{region}/{model}_rt.csv",
        chains="<results>/abry/regions/{region}/{model}_chains.csv",
    log:
        "<logs>/abry/{model}/{region}.log",
    benchmark:
        "<benchmarks>/abry/{model}/{region}.tsv"
    wildcard_constraints:
        region=one_of(ABRY_WINDOWS),
        model=one_of(ABRY_SAMPLED),
    conda:
        "../../envs/robust.yaml"
    resources:
        mem_mb=1400,
    params:
        code=digest("abry/sample.py"),
        seed=config["seed"],
        cori=ABRY["cori"],
        penalties=ABRY["penalties"],
        prior_cv=lambda wildcards: ABRY["prior_cv"] if wildcards.model == "hierarchical" else None,
        sampler=ABRY["sampler"],
    script:
        "../../scripts/abry/sample.py"


rule abry_model:
    input:
        rt=expand(rules.abry_sample.output.rt, region=ABRY_WINDOWS, allow_missing=True),
        chains=expand(rules.abry_sample.output.chains, region=ABRY_WINDOWS, allow_missing=True),
    output:
        rt="<results>/abry/models/{model}.csv",
        chains="<results>/abry/models/{model}_chains.csv",
    log:
        "<logs>/abry/{model}.log",
    benchmark:
        "<benchmarks>/abry/{model}.tsv"
    wildcard_constraints:
        model=one_of(ABRY_SAMPLED),
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


rule abry_convergence:
    input:
        counts=rules.abry_clean.output.counts,
        cori=rules.abry_cori.output.rt,
        validation=rules.abry_validate.output.checks,
    output:
        traces="<results>/abry/convergence.csv",
    log:
        "<logs>/abry/convergence.log",
    benchmark:
        "<benchmarks>/abry/convergence.tsv"
    priority: 10
    conda:
        "../../envs/robust.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("abry/convergence.py"),
        seed=config["seed"],
        penalties=ABRY["penalties"],
        prior_cv=ABRY["prior_cv"],
        convergence=ABRY["convergence"],
    script:
        "../../scripts/abry/convergence.py"


# No other rule waits for this one, since it takes minutes.
rule abry_pgdual:
    input:
        counts=rules.abry_clean.output.counts,
        cori=rules.abry_cori.output.rt,
        map=rules.abry_map.output.rt,
    output:
        table="<results>/abry/pgdual.csv",
    log:
        "<logs>/abry/pgdual.log",
    benchmark:
        "<benchmarks>/abry/pgdual.tsv"
    conda:
        "../../envs/robust.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("abry/pgdual.py"),
        seed=config["seed"],
        penalties=ABRY["penalties"],
        pgdual=ABRY["pgdual"],
        sampler=ABRY["sampler"],
    script:
        "../../scripts/abry/pgdual.py"


rule abry_tables:
    input:
        counts=rules.abry_clean.output.counts,
        rt=expand("<results>/abry/models/{model}.csv", model=["mle", "cori", "map", *ABRY_SAMPLED]),
        chains=expand(rules.abry_model.output.chains, model=ABRY_SAMPLED),
        run="<results>/abry/run.csv",
        published=locate("config/published/abry.csv"),
    output:
        rt="<results>/abry/rt.csv",
        table1="<results>/abry/table1.csv",
        table2="<results>/abry/table2.csv",
        diagnostics="<results>/abry/diagnostics.csv",
        reproduction="<results>/abry/reproduction.csv",
    log:
        "<logs>/abry/tables.log",
    benchmark:
        "<benchmarks>/abry/tables.tsv"
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("abry/tables.py"),
        penalties=ABRY["penalties"],
    script:
        "../../scripts/abry/tables.py"


rule abry_figures:
    input:
        counts=rules.abry_clean.output.counts,
        rt=rules.abry_tables.output.rt,
        traces=rules.abry_convergence.output.traces,
    output:
        **figures_of("abry", "fig1_convergence", "fig2_estimates"),
    log:
        "<logs>/abry/figures.log",
    benchmark:
        "<benchmarks>/abry/figures.tsv"
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("abry/figures.py"),
    script:
        "../../scripts/abry/figures.py"


FINAL["abry"] = [
    *rules.abry_clean.output,
    *rules.abry_validate.output,
    *rules.abry_convergence.output,
    *rules.abry_tables.output,
    *rules.abry_figures.output,
]


rule abry:
    input:
        FINAL["abry"],
        RECORDS,
