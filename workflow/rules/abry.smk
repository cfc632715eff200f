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
    priority: 10
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=memory(500),
    params:
        **runs("abry/clean"),
        settings=pick(ABRY, "windows", "generation_time", "spike_filter"),
    script:
        SCRIPT


rule abry_validate:
    output:
        checks=out("abry/validation.csv"),
    log:
        log_of("abry/validate"),
    benchmark:
        benchmark_of("abry/validate")
    priority: 10
    conda:
        "../../envs/robust.yaml"
    threads: 1
    resources:
        mem_mb=memory(1000),
    params:
        **runs("abry/validate"),
        seed=SEED,
    script:
        SCRIPT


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
        mem_mb=memory(300),
    params:
        **runs("abry/mle"),
    script:
        SCRIPT


rule abry_cori:
    input:
        counts=rules.abry_clean.output.counts,
    output:
        rt=out("abry/models/cori.csv"),
    log:
        log_of("abry/cori"),
    benchmark:
        benchmark_of("abry/cori")
    priority: 10
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=memory(300),
    params:
        **runs("abry/cori"),
        cori=ABRY["cori"],
    script:
        SCRIPT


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
        mem_mb=memory(500),
    params:
        **runs("abry/map"),
        penalties=ABRY["penalties"],
    script:
        SCRIPT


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
        mem_mb=memory(1000),
    params:
        **runs("abry/sample"),
        seed=SEED,
        penalties=ABRY["penalties"],
        prior_cv=lambda wildcards: ABRY["prior_cv"] if wildcards.model == "hierarchical" else None,
        sampler=ABRY["sampler"],
    script:
        SCRIPT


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
    priority: 10
    conda:
        "../../envs/robust.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("abry/convergence"),
        seed=SEED,
        penalties=ABRY["penalties"],
        prior_cv=ABRY["prior_cv"],
        convergence=ABRY["convergence"],
    script:
        SCRIPT


# No other rule waits for this one, since it takes minutes.
rule abry_pgdual:
    input:
        counts=rules.abry_clean.output.counts,
        cori=rules.abry_cori.output.rt,
        map=rules.abry_map.output.rt,
    output:
        table=out("abry/pgdual.csv"),
    log:
        log_of("abry/pgdual"),
    benchmark:
        benchmark_of("abry/pgdual")
    conda:
        "../../envs/robust.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("abry/pgdual"),
        seed=SEED,
        penalties=ABRY["penalties"],
        pgdual=ABRY["pgdual"],
        sampler=ABRY["sampler"],
    script:
        SCRIPT


rule abry_tables:
    input:
        counts=rules.abry_clean.output.counts,
        rt=expand(out("abry/models/{model}.csv"), model=["mle", "cori", "map", *ABRY_SAMPLED]),
        chains=expand(rules.abry_sample.output.chains, model=ABRY_SAMPLED),
        published=kept("config/published/abry.csv"),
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
        mem_mb=memory(300),
    params:
        **runs("abry/tables"),
        changed=changed("abry"),
        penalties=ABRY["penalties"],
    script:
        SCRIPT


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
        mem_mb=memory(700),
    params:
        **runs("abry/figures"),
    script:
        SCRIPT


add_paper(
    "abry",
    prepare=[rules.abry_clean],
    validate=[rules.abry_validate],
    fit=[rules.abry_tables, rules.abry_convergence],
    forecast=[],
    figures=[rules.abry_figures],
)
