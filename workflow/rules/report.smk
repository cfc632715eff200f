# Each paper's cleaned table, and the rows of it on which its published numbers rest.
CLEANED = {
    "abry": (rules.abry_clean.output.counts, "in_window"),
    "donnat": (rules.donnat_clean.output.counts, "variant == 'published'"),
    "johnson": (rules.johnson_clean.output.counts, None),
    "champredon": (rules.champredon_clean.output.counts, None),
    "perriens": (rules.perriens_clean.output.inputs, None),
}


# What a paper is run on, and whether that is the paper's own. It goes early, since it may have something to say.
rule describe_run:
    input:
        cleaned=lambda wildcards: CLEANED[wildcards.paper][0],
        unused="<results>/{paper}/unused.csv",
        published=locate("config/published/data.csv"),
    output:
        run="<results>/{paper}/run.csv",
    log:
        "<logs>/{paper}/describe_run.log",
    benchmark:
        "<benchmarks>/{paper}/describe_run.tsv"
    wildcard_constraints:
        paper=one_of(PAPERS),
    priority: 40
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/describe_run.py"),
        rows=lambda wildcards: CLEANED[wildcards.paper][1],
        place=lambda wildcards: config[wildcards.paper].get("country"),
        changes=lambda wildcards: checked(comparable.changes, ROOT, config, wildcards.paper),
    script:
        "../../scripts/common/describe_run.py"


rule reproduction:
    input:
        table=reproductions,
    output:
        table="<results>/reproduction.csv",
    log:
        "<logs>/reproduction.log",
    benchmark:
        "<benchmarks>/reproduction.tsv"
    localrule: True
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


# The tables that the report's text quotes, as SECTION_NAME.
QUOTED = ["abry/table2", "donnat/table1", "johnson/coverage", "champredon/posterior", "champredon/forecast"]
QUOTED += ["champredon/scores", "perriens/posterior", "perriens/caveats", "comparison/table"]
QUOTED += ["donnat/stopping_times", "champredon/posterior_by_scenario"]
QUOTED += expand("{paper}/{table}", paper=PAPERS, table=["run", "validation"])
QUOTED += expand("{paper}/diagnostics", paper=["abry", "donnat", "johnson", "perriens"])


rule report_page:
    input:
        **{"_".join(Path(name).parts): f"<results>/{name}.csv" for name in QUOTED},
        reproduction=rules.reproduction.output.table,
        figures=[path for files in FINAL.values() for path in files if path.endswith(".png")],
        texts=sorted(ROOT.glob("workflow/report/*/*")),
    output:
        page="<results>/report.html",
    log:
        "<logs>/report.log",
    benchmark:
        "<benchmarks>/report.tsv"
    conda:
        "../../envs/report.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("common/report_page.py"),
        templates=code.templates(),
        sections=[*PAPERS, "comparison"],
        sources=config["sources"],
    script:
        "../../scripts/common/report_page.py"


rule report:
    input:
        rules.report_page.output,
        PROVENANCE,
