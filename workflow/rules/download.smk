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
            source=source("{name}"),
        log:
            log_of("download/{name}"),
        benchmark:
            benchmark_of("download/{name}")
        conda:
            "../../envs/prepare.yaml"
        threads: 1
        resources:
            mem_mb=500,
        params:
            code=code_of("simulate_source"),
            seed=SEED,
            format=lambda wildcards: FORMATS[wildcards.name],
            province=config["champredon"]["province"],
            countries=sorted({*COUNTRIES}),
        script:
            "../../scripts/simulate_source.py"

    TARGETS["download"] = [source(name) for name in FORMATS]

else:

    rule download_source:
        output:
            source=source("{name}"),
        log:
            log_of("download/{name}"),
        benchmark:
            benchmark_of("download/{name}")
        conda:
            "../../envs/download.yaml"
        threads: 1
        resources:
            mem_mb=200,
        params:
            pin=lambda wildcards: pick(config["sources"][wildcards.name], "url", "sha256"),
        script:
            "../../scripts/download_source.py"

    TARGETS["download"] = [source(name) for name in config["sources"]]
