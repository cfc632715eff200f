LOCAL_SOURCES = {name: each["path"] for name, each in config["sources"].items() if "path" in each}

if config["simulated"]:
    # The format and the series of each source that a paper reads.
    FORMATS = {
        config["abry"]["source"]: ("jhu", "confirmed"),
        config["johnson"]["source"]: ("jhu", "confirmed"),
        config["comparison"]["source"]: ("jhu", "confirmed"),
        **{name: ("jhu", series) for series, name in config["perriens"]["sources"].items()},
        **{name: ("canada", series) for series, name in config["champredon"]["sources"].items()},
        **{name: ("jhu_2020", series) for series, name in config["donnat"]["sources"].items()},
    }
    COUNTRIES = [window.get("country", window["region"]) for window in config["abry"]["windows"]]
    COUNTRIES += [*config["johnson"]["countries"], config["perriens"]["country"], *config["comparison"]["countries"]]

    rule simulate_source:
        input:
            groups=locate(config["donnat"]["groups"]),
        output:
            source="<results>/sources/{name}",
        log:
            "<logs>/download/{name}.log",
        benchmark:
            "<benchmarks>/download/{name}.tsv"
        priority: 30
        conda:
            "../../envs/prepare.yaml"
        resources:
            mem_mb=900,
        params:
            code=digest("common/simulate_source.py"),
            seed=config["seed"],
            format=lambda wildcards: FORMATS[wildcards.name],
            province=config["champredon"]["province"],
            countries=sorted({*COUNTRIES}),
        script:
            "../../scripts/common/simulate_source.py"

    SOURCES = list(FORMATS)

else:

    rule download_source:
        output:
            source="<results>/sources/{name}",
        log:
            "<logs>/download/{name}.log",
        benchmark:
            "<benchmarks>/download/{name}.tsv"
        wildcard_constraints:
            name=one_of(sorted(config["sources"].keys() - LOCAL_SOURCES.keys())),
        priority: 30
        conda:
            "../../envs/download.yaml"
        resources:
            mem_mb=600,
        # The pin alone decides the content, so there is no param `code`.
        params:
            pin=lambda wildcards: pick(config["sources"][wildcards.name], "url", "sha256"),
        script:
            "../../scripts/common/download_source.py"

    SOURCES = list(config["sources"])


# One rule for each source that is a file of the user's. It wins over the rules above, which have a wildcard.
for index, (name, path) in enumerate(LOCAL_SOURCES.items(), start=1):

    rule:
        name:
            f"copy_source_{index}"
        input:
            file=path,
        output:
            source=f"<results>/sources/{name}",
        log:
            f"<logs>/download/{name}.log",
        benchmark:
            f"<benchmarks>/download/{name}.tsv"
        localrule: True
        conda:
            "../../envs/download.yaml"
        resources:
            mem_mb=500,
        params:
            code=digest("common/copy_source.py"),
        script:
            "../../scripts/common/copy_source.py"


rule download:
    input:
        expand("<results>/sources/{name}", name=SOURCES),
