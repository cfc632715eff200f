ABRY = config["abry"]
ABRY_SAMPLED = ["fixed", "hierarchical"]


rule abry_clean:
    input:
        source=source(ABRY["source"]),
    output:
        counts=out("abry/counts.csv"),
    log:
        log_of("abry/clean"),
    benchmark:
        benchmark_of("abry/clean")
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=500,
    params:
        code=code_of("abry_clean"),
        settings=pick(ABRY, "windows", "generation_time", "spike_filter"),
    script:
        "../../scripts/abry_clean.py"


rule abry_validate:
    output:
        checks=out("abry/validation.csv"),
    log:
        log_of("abry/validate"),
    benchmark:
        benchmark_of("abry/validate")
    conda:
        "../../envs/robust.yaml"
    threads: 1
    resources:
        mem_mb=1000,
    params:
        code=code_of("abry_validate"),
        seed=SEED,
    script:
        "../../scripts/abry_validate.py"


rule abry_mle:
    input:
        counts=rules.abry_clean.output.counts,
    output:
        rt=out("abry/models/mle.csv"),
    log:
        log_of("abry/mle"),
    benchmark:
        benchmark_of("abry/mle")
    conda:
        "../../envs/tables.yaml"
    threads: 1
    resources:
        mem_mb=300,
    params:
        code=code_of("abry_mle"),
    script:
        "../../scripts/abry_mle.py"


rule abry_cori:
    input:
        counts=rules.abry_clean.output.counts,
    output:
        rt=out("abry/models/cori.csv"),
    log:
        log_of("abry/cori"),
    benchmark:
        benchmark_of("abry/cori")
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=300,
    params:
        code=code_of("abry_cori"),
        cori=ABRY["cori"],
    script:
        "../../scripts/abry_cori.py"


rule abry_map:
    input:
        counts=rules.abry_clean.output.counts,
        cori=rules.abry_cori.output.rt,
        validation=rules.abry_validate.output.checks,
    output:
        rt=out("abry/models/map.csv"),
    log:
        log_of("abry/map"),
    benchmark:
        benchmark_of("abry/map")
    conda:
        "../../envs/robust.yaml"
    threads: 1
    resources:
        mem_mb=500,
    params:
        code=code_of("abry_map"),
        penalties=ABRY["penalties"],
    script:
        "../../scripts/abry_map.py"


rule abry_sample:
    input:
        counts=rules.abry_clean.output.counts,
        cori=rules.abry_cori.output.rt,
        map=rules.abry_map.output.rt,
        validation=rules.abry_validate.output.checks,
    output:
        rt=out("abry/models/{model}.csv"),
        chains=out("abry/models/{model}_chains.csv"),
        draws=directory(out("abry/draws/{model}")),
    log:
        log_of("abry/{model}"),
    benchmark:
        benchmark_of("abry/{model}")
    wildcard_constraints:
        model="|".join(ABRY_SAMPLED),
    conda:
        "../../envs/robust.yaml"
    threads: 1
    resources:
        mem_mb=1000,
    params:
        code=code_of("abry_sample"),
        seed=SEED,
        penalties=ABRY["penalties"],
        prior_cv=lambda wildcards: ABRY["prior_cv"] if wildcards.model == "hierarchical" else None,
        sampler=ABRY["sampler"],
    script:
        "../../scripts/abry_sample.py"


rule abry_convergence:
    input:
        counts=rules.abry_clean.output.counts,
        cori=rules.abry_cori.output.rt,
        validation=rules.abry_validate.output.checks,
    output:
        traces=out("abry/convergence.csv"),
    log:
        log_of("abry/convergence"),
    benchmark:
        benchmark_of("abry/convergence")
    conda:
        "../../envs/robust.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("abry_convergence"),
        seed=SEED,
        penalties=ABRY["penalties"],
        prior_cv=ABRY["prior_cv"],
        convergence=ABRY["convergence"],
    script:
        "../../scripts/abry_convergence.py"


rule abry_tables:
    input:
        counts=rules.abry_clean.output.counts,
        rt=expand(out("abry/models/{model}.csv"), model=["mle", "cori", "map", *ABRY_SAMPLED]),
        chains=expand(rules.abry_sample.output.chains, model=ABRY_SAMPLED),
        published=locate("config/published/abry.csv"),
    output:
        rt=out("abry/rt.csv"),
        table1=out("abry/table1.csv"),
        table2=out("abry/table2.csv"),
        diagnostics=out("abry/diagnostics.csv"),
        reproduction=out("abry/reproduction.csv"),
    log:
        log_of("abry/tables"),
    benchmark:
        benchmark_of("abry/tables")
    conda:
        "../../envs/tables.yaml"
    threads: 1
    resources:
        mem_mb=300,
    params:
        code=code_of("abry_tables"),
        penalties=ABRY["penalties"],
    script:
        "../../scripts/abry_tables.py"


rule abry_figures:
    input:
        counts=rules.abry_clean.output.counts,
        rt=rules.abry_tables.output.rt,
        traces=rules.abry_convergence.output.traces,
    output:
        **figures_of("abry", "fig1_convergence", "fig2_estimates"),
    log:
        log_of("abry/figures"),
    benchmark:
        benchmark_of("abry/figures")
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("abry_figures"),
    script:
        "../../scripts/abry_figures.py"


add_paper(
    "abry",
    prepare=[rules.abry_clean],
    validate=[rules.abry_validate],
    fit=[rules.abry_tables, rules.abry_convergence],
    forecast=[],
    figures=[rules.abry_figures],
)
