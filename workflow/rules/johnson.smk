JOHNSON = config["johnson"]
JOHNSON_MODES = ["hindsight", "real_time"]
JOHNSON_MODEL = pick(JOHNSON, "generation_time", "window", "dispersions", "prior")
JOHNSON_FITS = {**JOHNSON_MODEL, **pick(JOHNSON, "first_origin", "origins", "delay", "histories", "short_chains")}


rule johnson_clean:
    input:
        source=source(JOHNSON["source"]),
    output:
        counts=out("johnson/counts.csv"),
    log:
        log_of("johnson/clean"),
    benchmark:
        benchmark_of("johnson/clean")
    priority: 20
    conda:
        "../../envs/prepare.yaml"
    threads: 1
    resources:
        mem_mb=memory(500),
    params:
        **runs("johnson/clean"),
        settings=pick(JOHNSON, "countries", "start", "end"),
    script:
        SCRIPT


rule johnson_validate:
    output:
        checks=out("johnson/validation.csv"),
        coverage=out("johnson/simulated/coverage.csv"),
        ranks=out("johnson/simulated/ranks.csv"),
        example=out("johnson/simulated/draws.csv"),
    log:
        log_of("johnson/validate"),
    benchmark:
        benchmark_of("johnson/validate")
    priority: 20
    conda:
        "../../envs/pymc.yaml"
    threads: 1
    resources:
        mem_mb=memory(1500),
    params:
        **runs("johnson/validate"),
        seed=SEED,
        settings={**JOHNSON_MODEL, "validation": JOHNSON["validation"]},
    script:
        SCRIPT


rule johnson_windows:
    input:
        counts=rules.johnson_clean.output.counts,
        validation=rules.johnson_validate.output.checks,
    output:
        windows=out("johnson/windows.csv"),
        infections=out("johnson/infections.csv"),
        densities=out("johnson/one_day/densities.csv"),
        widths=out("johnson/one_day/widths.csv"),
        priors=out("johnson/one_day/priors.csv"),
    log:
        log_of("johnson/windows"),
    benchmark:
        benchmark_of("johnson/windows")
    priority: 20
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("johnson/windows"),
        seed=SEED,
        settings={**JOHNSON_FITS, "sampler": JOHNSON["sampler"]},
    script:
        SCRIPT


rule johnson_forecast:
    input:
        counts=rules.johnson_clean.output.counts,
        validation=rules.johnson_validate.output.checks,
        windows=rules.johnson_windows.output.windows,
    output:
        rt=out("johnson/modes/{mode}_rt.csv"),
        forecasts=out("johnson/modes/{mode}_forecasts.csv"),
    log:
        log_of("johnson/forecast_{mode}"),
    benchmark:
        benchmark_of("johnson/forecast_{mode}")
    priority: 20
    conda:
        "../../envs/simulate.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("johnson/forecast"),
        seed=SEED,
        settings=JOHNSON_FITS,
    script:
        SCRIPT


rule johnson_tables:
    input:
        rt=expand(rules.johnson_forecast.output.rt, mode=JOHNSON_MODES),
        forecasts=expand(rules.johnson_forecast.output.forecasts, mode=JOHNSON_MODES),
        windows=rules.johnson_windows.output.windows,
        infections=rules.johnson_windows.output.infections,
        widths=rules.johnson_windows.output.widths,
        priors=rules.johnson_windows.output.priors,
        simulated=rules.johnson_validate.output.coverage,
        published=kept("config/published/johnson.csv"),
    output:
        rt=out("johnson/rt.csv"),
        forecasts=out("johnson/forecasts.csv"),
        coverage=out("johnson/coverage.csv"),
        diagnostics=out("johnson/diagnostics.csv"),
        reproduction=out("johnson/reproduction.csv"),
    log:
        log_of("johnson/tables"),
    benchmark:
        benchmark_of("johnson/tables")
    priority: 20
    conda:
        "../../envs/tables.yaml"
    threads: 1
    resources:
        mem_mb=memory(400),
    params:
        **runs("johnson/tables"),
        changed=changed("johnson"),
        mean_delay=JOHNSON["delay"]["mean"],
    script:
        SCRIPT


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
        log_of("johnson/figures"),
    benchmark:
        benchmark_of("johnson/figures")
    priority: 20
    conda:
        "../../envs/figures.yaml"
    threads: 1
    resources:
        mem_mb=memory(700),
    params:
        **runs("johnson/figures"),
    script:
        SCRIPT


add_paper(
    "johnson",
    prepare=[rules.johnson_clean],
    validate=[rules.johnson_validate],
    fit=[rules.johnson_windows],
    forecast=[rules.johnson_tables],
    figures=[rules.johnson_figures],
)
