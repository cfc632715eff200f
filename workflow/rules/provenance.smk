rule provenance:
    input:
        local=expand("<results>/sources/{name}", name=LOCAL_SOURCES),
    output:
        config="<results>/provenance/config.yaml",
        sources="<results>/provenance/sources.csv",
    log:
        "<logs>/provenance.log",
    benchmark:
        "<benchmarks>/provenance.tsv"
    localrule: True
    conda:
        "../../envs/provenance.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/provenance.py"),
        config=config,
    script:
        "../../scripts/common/provenance.py"


# Each job records the packages that it ran with. This gathers those records once the jobs are done.
rule versions:
    input:
        results=lambda _: [path for part in in_play() for path in FINAL[part]],
    output:
        versions="<results>/provenance/versions.csv",
    log:
        "<logs>/versions.log",
    benchmark:
        "<benchmarks>/versions.tsv"
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/versions.py"),
    script:
        "../../scripts/common/versions.py"
