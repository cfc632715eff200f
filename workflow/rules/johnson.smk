JOHNSON = config["johnson"]
JOHNSON_COUNTRIES = {plain_name(country): country for country in JOHNSON["countries"]}
JOHNSON_MODES = ["hindsight", "real_time"]
JOHNSON_MODEL = pick(JOHNSON, "generation_time", "window", "dispersions", "prior")
JOHNSON_FITS = {**JOHNSON_MODEL, **pick(JOHNSON, "first_origin", "origins", "delay", "histories", "short_chains")}


rule johnson_country:
    input:
        source=f"<results>/sources/{JOHNSON['source']}",
    output:
        counts="<results>/johnson/countries/{country}/counts.csv",
        unused="<results>/johnson/countries/{country}/unused.csv",
    log:
        "<logs>/johnson/clean/{country}.log",
    benchmark:
        "<benchmarks>/johnson/clean/{country}.tsv"
    wildcard_constraints:
        country=one_of(JOHNSON_COUNTRIES),
    priority: 10
    conda:
        "../../envs/prepare.yaml"
    resources:
        mem_mb=900,
    params:
        code=digest("johnson/clean.py"),
        country=lambda wildcards: JOHNSON_COUNTRIES[wildcards.country],
        settings=pick(JOHNSON, "start", "end"),
    script:
        "../../scripts/johnson/clean.py"


rule johnson_clean:
    input:
        counts=expand(rules.johnson_country.output.counts, country=JOHNSON_COUNTRIES),
        unused=expand(rules.johnson_country.output.unused, country=JOHNSON_COUNTRIES),
    output:
        counts="<results>/johnson/counts.csv",
        unused="<results>/johnson/unused.csv",
    log:
        "<logs>/johnson/clean.log",
    benchmark:
        "<benchmarks>/johnson/clean.tsv"
    priority: 10
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


rule johnson_validate:
    output:
        checks="<results>/johnson/validation.csv",
        coverage="<results>/johnson/simulated/coverage.csv",
        ranks="<results>/johnson/simulated/ranks.csv",
        example="<results>/johnson/simulated/draws.csv",
    log:
        "<logs>/johnson/validate.log",
    benchmark:
        "<benchmarks>/johnson/validate.tsv"
    priority: 10
    conda:
        "../../envs/pymc.yaml"
    resources:
        mem_mb=1900,
    params:
        code=digest("johnson/validate.py"),
        seed=config["seed"],
        settings={**JOHNSON_MODEL, "validation": JOHNSON["validation"]},
    script:
        "../../scripts/johnson/validate.py"


rule johnson_chains:
    input:
        counts=rules.johnson_country.output.counts,
        validation=rules.johnson_validate.output.checks,
    output:
        windows="<results>/johnson/countries/{country}/windows.csv",
        infections="<results>/johnson/countries/{country}/infections.csv",
    log:
        "<logs>/johnson/chains/{country}.log",
    benchmark:
        "<benchmarks>/johnson/chains/{country}.tsv"
    priority: 10
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("johnson/chains.py"),
        seed=config["seed"],
        settings={**JOHNSON_FITS, "sampler": JOHNSON["sampler"]},
    script:
        "../../scripts/johnson/chains.py"


rule johnson_windows:
    input:
        windows=expand(rules.johnson_chains.output.windows, country=JOHNSON_COUNTRIES),
        infections=expand(rules.johnson_chains.output.infections, country=JOHNSON_COUNTRIES),
    output:
        windows="<results>/johnson/windows.csv",
        infections="<results>/johnson/infections.csv",
        densities="<results>/johnson/one_day/densities.csv",
        widths="<results>/johnson/one_day/widths.csv",
        priors="<results>/johnson/one_day/priors.csv",
    log:
        "<logs>/johnson/windows.log",
    benchmark:
        "<benchmarks>/johnson/windows.tsv"
    priority: 10
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("johnson/windows.py"),
        settings=JOHNSON_MODEL,
    script:
        "../../scripts/johnson/windows.py"


# Its short chains wait for the long ones, which vouch for them.
rule johnson_forecast:
    input:
        counts=rules.johnson_country.output.counts,
        windows=rules.johnson_chains.output.windows,
    output:
        rt="<results>/johnson/countries/{country}/{mode}_rt.csv",
        forecasts="<results>/johnson/countries/{country}/{mode}_forecasts.csv",
    log:
        "<logs>/johnson/forecast_{mode}/{country}.log",
    benchmark:
        "<benchmarks>/johnson/forecast_{mode}/{country}.tsv"
    wildcard_constraints:
        mode=one_of(JOHNSON_MODES),
    priority: 10
    conda:
        "../../envs/simulate.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("johnson/forecast.py"),
        seed=config["seed"],
        settings=JOHNSON_FITS,
    script:
        "../../scripts/johnson/forecast.py"


rule johnson_mode:
    input:
        rt=expand(rules.johnson_forecast.output.rt, country=JOHNSON_COUNTRIES, allow_missing=True),
        forecasts=expand(rules.johnson_forecast.output.forecasts, country=JOHNSON_COUNTRIES, allow_missing=True),
    output:
        rt="<results>/johnson/modes/{mode}_rt.csv",
        forecasts="<results>/johnson/modes/{mode}_forecasts.csv",
    log:
        "<logs>/johnson/forecast_{mode}.log",
    benchmark:
        "<benchmarks>/johnson/forecast_{mode}.tsv"
    priority: 10
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=700,
    params:
        code=digest("common/gather.py"),
    script:
        "../../scripts/common/gather.py"


rule johnson_tables:
    input:
        rt=expand(rules.johnson_mode.output.rt, mode=JOHNSON_MODES),
        forecasts=expand(rules.johnson_mode.output.forecasts, mode=JOHNSON_MODES),
        windows=rules.johnson_windows.output.windows,
        infections=rules.johnson_windows.output.infections,
        widths=rules.johnson_windows.output.widths,
        priors=rules.johnson_windows.output.priors,
        simulated=rules.johnson_validate.output.coverage,
        run="<results>/johnson/run.csv",
        published=locate("config/published/johnson.csv"),
    output:
        rt="<results>/johnson/rt.csv",
        forecasts="<results>/johnson/forecasts.csv",
        coverage="<results>/johnson/coverage.csv",
        diagnostics="<results>/johnson/diagnostics.csv",
        reproduction="<results>/johnson/reproduction.csv",
    log:
        "<logs>/johnson/tables.log",
    benchmark:
        "<benchmarks>/johnson/tables.tsv"
    priority: 10
    conda:
        "../../envs/tables.yaml"
    resources:
        mem_mb=800,
    params:
        code=digest("johnson/tables.py"),
        mean_delay=JOHNSON["delay"]["mean"],
    script:
        "../../scripts/johnson/tables.py"


rule johnson_figures:
    input:
        rt=rules.johnson_tables.output.rt,
        forecasts=rules.johnson_tables.output.forecasts,
        infections=rules.johnson_windows.output.infections,
        densities=rules.johnson_windows.output.densities,
        widths=rules.johnson_windows.output.widths,
        simulated=rules.johnson_validate.output.coverage,
        ranks=rules.johnson_validate.output.ranks,
        example=rules.johnson_validate.output.example,
    output:
        **figures_of(
            "johnson", "fig1_coverage", "fig2_draws", "fig3_histories", "fig4_5_forecasts", "fig6_7_r", "fig8_one_day"
        ),
    log:
        "<logs>/johnson/figures.log",
    benchmark:
        "<benchmarks>/johnson/figures.tsv"
    priority: 10
    conda:
        "../../envs/figures.yaml"
    resources:
        mem_mb=1100,
    params:
        code=digest("johnson/figures.py"),
    script:
        "../../scripts/johnson/figures.py"


FINAL["johnson"] = [
    *rules.johnson_clean.output,
    *rules.johnson_validate.output,
    *rules.johnson_windows.output,
    *rules.johnson_tables.output,
    *rules.johnson_figures.output,
]


rule johnson:
    input:
        FINAL["johnson"],
        RECORDS,
