# Every block is closed: it takes the keys listed and no others. config/README.md says what they mean.
$schema: https://json-schema.org/draft/2020-12/schema
x-shapes:
  - &positive {type: number, exclusiveMinimum: 0}
  - &count {type: integer, minimum: 1}
  - &whole {type: integer, minimum: 0}
  - &text {type: string, minLength: 1}
  - &date {type: string, format: date}
  - &block {type: object, additionalProperties: false}
  - &gamma_lags
    <<: *block
    required: [mean, sd, lags]
    properties: {mean: *positive, sd: *positive, lags: {<<: *count, maximum: 365}}
  - &sampler
    <<: *block
    required: [chains, draws, warmup]
    properties: &sampler_keys {chains: {type: integer, minimum: 2}, draws: {type: integer, minimum: 10}, warmup: *count}
  - &share {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  - &nuts
    <<: *sampler
    properties: {<<: *sampler_keys, target_accept: *share}
  - &name {pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$"}
  - &percentages {type: array, minItems: 1, items: {<<: *positive, maximum: 100}}
  - &when {type: [string, integer], format: date}
  - &level {anyOf: [{type: number, minimum: 0}, {const: fitted}]}
  - &policy
    type: array
    items: &piece
      type: object
      required: [kind]
      properties: {kind: {enum: [step, ramp, weekly_cycle, table, growth, vaccination]}}
      allOf:
        - if: {required: [kind], properties: {kind: {const: step}}}
          then: {<<: *block, required: [value], properties: {kind: {}, start: *when, end: *when, value: *level}}
        - if: {required: [kind], properties: {kind: {const: ramp}}}
          then: {<<: *block, required: [end, value], properties: {kind: {}, start: *when, end: *when, value: *level}}
        - if: {required: [kind], properties: {kind: {const: weekly_cycle}}}
          then:
            <<: *block
            required: [days, value]
            properties: {kind: {}, start: *when, end: *when, value: *level, days: {<<: *whole, maximum: 7}}
        - if: {required: [kind], properties: {kind: {const: table}}}
          then: {<<: *block, required: [file], properties: {kind: {}, file: *text}}
        - if: {required: [kind], properties: {kind: {const: growth}}}
          then: {<<: *block, required: [rate], properties: {kind: {}, start: *when, end: *when, rate: {type: number}}}
        - if: {required: [kind], properties: {kind: {const: vaccination}}}
          then:
            <<: *block
            required: [amount, days]
            properties: {kind: {}, start: *when, end: *when, amount: {type: number, minimum: 0}, days: *positive}
  - &own_policy  # It may also have pieces that only `scenarios` can run.
    type: array
    items:
      if: {required: [kind], properties: {kind: {const: trigger}}}
      then:
        <<: *block
        required: [above, value]
        properties:
          kind: {}
          outcome: {enum: [beds, cases, admissions, deaths]}
          above: {type: number, minimum: 0}
          below: {type: number, minimum: 0}
          value: {type: number, minimum: 0}
          start: *when
          end: *when
      else:
        if: {required: [kind], properties: {kind: {const: variant}}}
        then: {<<: *block, required: [file], properties: {kind: {}, file: *text}}
        else:
          <<: *piece
          properties: {kind: {enum: [step, ramp, weekly_cycle, table, growth, vaccination, trigger, variant]}}
  - &rate
    type: [number, array]
    exclusiveMinimum: 0
    maximum: 1
    minItems: 2
    maxItems: 2
    prefixItems: [{<<: *positive, maximum: 1}, {type: number, minimum: 0, maximum: 100}]
  - &prior
    type: array
    minItems: 3
    maxItems: 3
    prefixItems: [{enum: [normal, uniform, beta]}, {type: number}, {type: number}]
  - &policies {type: object, minProperties: 1, additionalProperties: *policy}

<<: *block
required: [seed, simulated, download, sources, hospital, abry, donnat, johnson, champredon, perriens, comparison, own]
properties:
  seed: *whole
  simulated: {type: boolean}

  download:
    <<: *block
    required: [mirrors, timeout, retries]
    properties:
      mirrors: {type: array, items: *text}
      timeout: *positive
      retries: {<<: *whole, maximum: 10}

  sources:
    type: object
    propertyNames: *name
    additionalProperties:
      <<: *block
      properties:
        path: *text
        url: {type: string, pattern: "^https?://"}
        sha256: {type: string, pattern: "^[0-9a-f]{64}$"}
        credit: *text

  hospital:
    <<: *block
    required: [admission_pct, icu_pct, death_pct, concentration, mean_stay, stay_sd]
    properties:
      admission_pct: *percentages
      icu_pct: *percentages
      death_pct: *percentages
      concentration: *positive
      mean_stay:
        <<: *block
        required: [ward, icu, to_death]
        properties: {ward: *positive, icu: *positive, to_death: *positive}
      stay_sd: *positive

  abry:
    <<: *block
    required: [source, windows, generation_time, spike_filter, cori, penalties, prior_cv, sampler, convergence, pgdual]
    properties:
      source: *text
      windows:
        type: array
        minItems: 1
        items:
          <<: *block
          required: [region, start, days]
          properties: {region: *text, country: *text, start: *date, days: {type: integer, minimum: 10}}
      generation_time: *gamma_lags
      spike_filter:
        <<: *block
        required: [window, deviations]
        properties: {window: {enum: [1, 3, 5, 7, 9, 11, 13, 15, 21, 29]}, deviations: *positive}
      cori:
        <<: *block
        required: [window, prior_shape, prior_rate]
        properties: {window: *count, prior_shape: *positive, prior_rate: *positive}
      penalties:
        <<: *block
        required: [lambda_r_per_sd, lambda_o]
        properties: {lambda_r_per_sd: *positive, lambda_o: *positive}
      prior_cv:
        <<: *block
        required: [lambda_r, lambda_o]
        properties: {lambda_r: *positive, lambda_o: *positive}
      sampler: *sampler
      convergence:
        <<: *block
        required: [region, tuned_iterations, pgdual_iterations]
        properties: {region: *text, tuned_iterations: *count, pgdual_iterations: *count}
      pgdual:
        <<: *block
        required: [region, days, iterations]
        properties: {region: *text, days: {type: integer, minimum: 10}, iterations: {type: integer, minimum: 10000}}

  donnat:
    <<: *block
    required: [sources, groups, start, days, generation_time, dirichlet_generation_time, variants, figure_variant,
               sensitivity, sampler, validation_repeats, forecast_runs, experiments, seir, scenarios]
    properties:
      sources: &jhu_sources
        <<: *block
        required: [confirmed, deaths, recovered]
        properties: {confirmed: *text, deaths: *text, recovered: *text}
      groups: *text
      start: *date
      days: *count
      generation_time: *gamma_lags
      dirichlet_generation_time: {<<: *block, required: [mean, sd], properties: {mean: *positive, sd: *positive}}
      variants:
        type: object
        minProperties: 1
        propertyNames: *name
        additionalProperties:
          <<: *block
          required: [add_deaths_and_recoveries, us_counties, fitted_days, discretise, tau_beta, skip_first_day]
          properties:
            add_deaths_and_recoveries: {type: boolean}
            us_counties: {type: boolean}
            fitted_days: {type: integer, minimum: 5}
            discretise: {enum: [density, mass]}
            tau_beta: {type: number, minimum: 1}
            skip_first_day: {type: boolean}
            authors_scripts: {type: boolean}
      figure_variant: *text
      figure_policies: &names {type: array, uniqueItems: true, items: *text}
      full_figure_policies: *names
      not_pooled: *names
      sensitivity: {type: array, uniqueItems: true, items: {enum: [cauchy, dirichlet]}}
      sampler:
        <<: *block
        required: [spatial, full, dirichlet]
        properties: {spatial: *nuts, full: *nuts, dirichlet: *nuts}
      validation_repeats: *count
      forecast_runs: &runs {type: integer, minimum: 50}
      experiments:
        <<: *block
        required: [deaths, estimation]
        properties:
          deaths:
            <<: *block
            required: [r, runs, days, initial_cases, fatality, threshold]
            properties:
              r: {type: array, minItems: 1, uniqueItems: true, items: *positive}
              runs: *runs
              days: *count
              initial_cases: *count
              fatality: *share
              threshold: *positive
          estimation:
            <<: *block
            required: [r, runs, days, initial_cases]
            properties: {r: *positive, runs: *runs, days: {type: integer, minimum: 3}, initial_cases: *count}
      seir:
        <<: *block
        required: [latent_days, infectious_days, exposed, days]
        properties: {latent_days: *positive, infectious_days: *positive, exposed: *share, days: *count}
      scenarios:
        <<: *block
        required: [runs, days, threshold_share, groups, policies]
        properties:
          runs: *runs
          days: *count
          threshold_share: *share
          groups: {type: object, minProperties: 1, additionalProperties: *text}
          policies: *policies

  johnson:
    <<: *block
    required: [source, countries, start, end, first_origin, origins, generation_time, window, dispersions, prior,
               delay, histories, short_chains, sampler, validation]
    properties:
      source: *text
      countries: {type: array, minItems: 1, uniqueItems: true, items: *text}
      start: *date
      end: *date
      first_origin: *date
      origins: *count
      generation_time: *gamma_lags
      window: *count
      dispersions: &positives {type: array, minItems: 1, uniqueItems: true, items: *positive}
      prior:
        <<: *block
        required: [prior_shape, prior_scale]
        properties: {prior_shape: {type: number, exclusiveMinimum: 2}, prior_scale: *positive}
      delay: *gamma_lags
      histories: *count
      short_chains: {<<: *block, required: [draws, warmup, thin], properties: {draws: *count, warmup: *count, thin: *count}}
      sampler: *sampler
      validation:
        <<: *block
        required: [r, dispersions, repeats, calibration_repeats]
        properties: {r: *positives, dispersions: *positives, repeats: *runs, calibration_repeats: *runs}

  champredon:
    <<: *block
    required: [sources, province, population, start, cutoff, absent_days, susceptible_share, generation_time,
               dispersion, report_cv, seed_days, lag, days, cascade, priors, abc, sequential, validation_runs,
               growth_phase, forecast, main_scenario, scenarios]
    properties:
      sources: {<<: *block, required: [fitted, later], properties: {fitted: *text, later: *text}}
      province: *text
      population: *positive
      start: *date
      cutoff: *date
      absent_days: {enum: [skip, fill]}
      susceptible_share: &fraction {<<: *positive, maximum: 1}
      generation_time: *gamma_lags
      dispersion: {type: number, minimum: 0}
      report_cv: *positive
      seed_days: *count
      lag: *whole
      days: {<<: *count, maximum: 2000}
      cascade:
        <<: *block
        required: [h, k, estimate]
        properties: {h: *fraction, k: *fraction, estimate: {type: boolean}}
      priors:
        <<: *block
        required: [R0, alpha, reduction, rho, d, epsilon]
        properties: {R0: *prior, alpha: *prior, reduction: *prior, rho: *prior, d: *prior, epsilon: *prior}
      abc:
        <<: *block
        required: [runs, accept, strict_accept]
        properties: {runs: *runs, accept: *share, strict_accept: *share}
      sequential: {<<: *block, required: [particles, budget], properties: {particles: {type: integer, minimum: 500}, budget: *count}}
      validation_runs: *runs
      growth_phase: {<<: *block, required: [end, horizon, runs], properties: {end: *date, horizon: *count, runs: *runs}}
      forecast:
        <<: *block
        required: [runs, cases_over_days, deaths_by, scored_weeks, thresholds]
        properties:
          runs: *runs
          cases_over_days: {type: array, items: *count}
          deaths_by: {type: array, items: *date}
          scored_weeks: *count
          thresholds:
            <<: *block
            properties: {infections: *positive, cases: *positive, admissions: *positive, critical: *positive, deaths: *positive}
      main_scenario: *text
      scenarios:
        type: object
        propertyNames: *name
        additionalProperties:
          <<: *block
          required: [label, policy]
          properties:
            label: *text
            policy: *policy
            fit_cases_until: *date
            values: {<<: *block, properties: {dispersion: {type: number, minimum: 0}, h: *fraction, d: *fraction}}

  perriens:
    <<: *block
    required: [sources, country, population, first_week, weeks, upscale, policy, priors, sampler, sensitivity,
               validation_repeats, horizon, runs, repair_days, scenarios, every_scenario]
    properties:
      sources: *jhu_sources
      country: *text
      population: *positive
      first_week: *date
      weeks: {type: integer, minimum: 8}
      upscale: &upscale {<<: *block, required: [cases, recoveries], properties: {cases: *positive, recoveries: *positive}}
      policy: *policy
      priors:
        <<: *block
        required: [R0, gamma, kappa, lambda_I, lambda_R, first_state]
        properties:
          R0: &log_normal {type: array, minItems: 2, maxItems: 2, prefixItems: [{type: number}, *positive]}
          gamma: *log_normal
          kappa: &shape_and_rate {type: array, minItems: 2, maxItems: 2, items: *positive}
          lambda_I: *shape_and_rate
          lambda_R: *shape_and_rate
          first_state: *positive
      sampler: *nuts
      sensitivity: {<<: *block, required: [recoveries, draws], properties: {recoveries: *positives, draws: *runs}}
      validation_repeats: *count
      horizon: *count
      runs: *runs
      repair_days: {type: array, items: *date}
      scenarios: *policies
      every_scenario: *policy

  comparison:
    <<: *block
    required: [source, countries, origins, generation_time, days, horizon, levels, repeats, dispersion]
    properties:
      source: *text
      countries: &texts {type: array, minItems: 1, uniqueItems: true, items: *text}
      origins: {type: array, minItems: 1, uniqueItems: true, items: *date}
      generation_time: &mean_and_sd
        {type: array, minItems: 2, maxItems: 2, prefixItems: [{type: number, exclusiveMinimum: 1}, *positive]}
      days: {type: integer, minimum: 35}
      horizon: {type: integer, minimum: 7, maximum: 366}
      levels: {type: array, minItems: 1, uniqueItems: true, items: *count}
      repeats: *count
      dispersion: *positive

  own:
    type: object
    propertyNames: *name
    additionalProperties:
      <<: *block
      required: [file]
      properties:
        file: *text
        input:
          <<: *block
          properties:
            date: *text
            count: *text
            region: *text
            imported: *text
            tests: *text
            coverage: *text
            unit: &unit {enum: [count, percent, proportion, rate, concentration]}
            also: &also {type: [string, array], items: *text}
            flow: *text
            detection_limit: &limit {type: [number, string], exclusiveMinimum: 0}
            population: &population {type: [number, string], minimum: 1}
            as_of: *text
            report_date: *text
            where: {type: object}
            only: *texts
            cumulative: &flag {type: boolean}
            sheet: *text
            start: *date
            end: *date
            day_first: *flag
            missing: {enum: [unknown, zero, accumulate]}
            sum_repeats: *flag
            skip_undated: *flag
            line_list: *flag
            wide: *flag
            weeks: {enum: [iso, mmwr]}
            week_start: *flag
            encoding: *text
            decimal: {enum: [".", ","]}
            year: {type: integer}
            includes_imported: *flag
            count_name: *text
        count_name: *text
        disease: *text
        tests: *text
        coverage: *text
        unit: *unit
        also: *also
        flow: *text
        detection_limit: *limit
        as_of: *text
        report_date: *text
        reporting_delay: {<<: *shape_and_rate, type: [array, string]}
        nowcast: *flag
        no_nowcast: *flag
        pool: *flag
        no_pool: *flag
        population: *population
        holidays: {type: [string, array], items: *date}
        exclude: {type: [string, array], items: *text}
        deaths: *text
        recovered: *text
        generation_time: {<<: *mean_and_sd, type: [array, string]}
        generation_time_uncertainty: {<<: *shape_and_rate, items: {type: number, minimum: 0}}
        delay: {<<: *shape_and_rate, type: [array, string]}
        models: *texts
        window: {<<: *count, maximum: 366}
        dispersion: {type: number, minimum: 0.001, maximum: 1000000}
        learn_lambda: *flag
        horizon: {<<: *whole, maximum: 366}
        batch_size: *count
        populations: {type: object, additionalProperties: *positive}
        scenarios:
          <<: *block
          required: [policies]
          properties:
            policies: {<<: *policies, additionalProperties: *own_policy}
            stay: {type: array, minItems: 2, maxItems: 2, items: {<<: *positive, maximum: 100}}
            capacity: {type: [number, object], minimum: 0, additionalProperties: {type: number, minimum: 0}}
            admission_rate: *rate
            death_rate: *rate
            hospital: *flag
            days: {<<: *count, maximum: 730}
            runs: *runs
            age_shares: {type: array, minItems: 4, maxItems: 4, items: *positive}
        abc:
          <<: *block
          required: [regions]
          properties: {regions: *texts, policy: *policy, runs: *runs, accept: *share, lag: *whole, seed_days: *count}
        state_space:
          <<: *block
          required: [regions]
          properties: {regions: *texts, policy: *policy, weeks: {type: integer, minimum: 8}, upscale: *upscale}
