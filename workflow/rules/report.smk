rule reproduction:
    input:
        tables=lambda wildcards: [out(f"{paper}/reproduction.csv") for paper in papers_in_play(wildcards)],
    output:
        table=out("reproduction.csv"),
    log:
        log_of("reproduction"),
    benchmark:
        benchmark_of("reproduction")
    localrule: True
    conda:
        "../../envs/tables.yaml"
    threads: 1
    resources:
        mem_mb=300,
    params:
        code=code_of("gather"),
    script:
        "../../scripts/gather.py"


rule provenance:
    output:
        config=out("provenance/config.yaml"),
        versions=out("provenance/versions.csv"),
        sources=out("provenance/sources.csv"),
    log:
        log_of("provenance"),
    benchmark:
        benchmark_of("provenance")
    conda:
        "../../envs/provenance.yaml"
    threads: 1
    resources:
        mem_mb=300,
    params:
        code=code_of("provenance"),
        config=config,
        versions=code.versions(),
    script:
        "../../scripts/provenance.py"


# The tables that the report's text quotes, as SECTION_NAME.
QUOTED = ["abry/table2", "donnat/table1", "johnson/coverage", "champredon/posterior", "champredon/forecast"]
QUOTED += ["champredon/scores", "perriens/posterior", "perriens/caveats", "comparison/table"]
QUOTED += [f"{paper}/validation" for paper in PAPERS]
QUOTED += [f"{paper}/diagnostics" for paper in PAPERS if out(f"{paper}/diagnostics.csv") in TARGETS[paper]]


rule report_page:
    input:
        **{"_".join(Path(name).parts): out(f"{name}.csv") for name in QUOTED},
        reproduction=rules.reproduction.output.table,
        figures=FIGURES,
        texts=sorted(map(str, ROOT.glob("workflow/report/*/*"))),
    output:
        page=out("report.html"),
    log:
        log_of("report"),
    benchmark:
        benchmark_of("report")
    conda:
        "../../envs/report.yaml"
    threads: 1
    resources:
        mem_mb=700,
    params:
        code=code_of("report_page"),
        templates=code.templates(),
        sections=[*PAPERS, "comparison"],
        sources=config["sources"],
    script:
        "../../scripts/report_page.py"


TARGETS["report"] = [*rules.report_page.output, *rules.provenance.output]
