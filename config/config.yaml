# The defaults. config/README.md explains each key and how to change it.
seed: 2020
simulated: false

download:
  mirrors: [../shared/sources]
  timeout: 30
  retries: 2

sources:
  COVID19_Canada_2020-04-28.csv:
    url: https://raw.githubusercontent.com/wzmli/COVID19-Canada/0e4fe080823e979359956b2db6644f08002053ba/COVID19_Canada.csv
    sha256: c18fc87814bb59538d4356e1a024b2d4421b67d84867c5d83a65d487e47cebc3
    credit: Michael Li, COVID19-Canada (MIT licence)
  COVID19_Canada_2021-03-10.csv:
    url: https://raw.githubusercontent.com/wzmli/COVID19-Canada/10d4d41498c6cda648be80e25bf0a4b7b4502b2f/COVID19_Canada.csv
    sha256: 67af62afa7214538e43f07cad3fadaef3e5543571093b807850301d23b8ee984
    credit: Michael Li, COVID19-Canada (MIT licence)
  time_series_19-covid-Confirmed_archived_0325.csv:
    url: https://raw.githubusercontent.com/donnate/heterogeneity_R0/66494bb86b6e613e952d40ae6e7d8649891ef77e/data/time_series_19-covid-Confirmed_archived_0325.csv
    sha256: c19bdf83dafda9891297e2153f20df89bb59462ad56713874d60edee9b8eb3eb
    credit: JHU CSSE, March 2020 release, as kept by Donnat and Holmes
  time_series_19-covid-Deaths_archived_0325.csv:
    url: https://raw.githubusercontent.com/donnate/heterogeneity_R0/66494bb86b6e613e952d40ae6e7d8649891ef77e/data/time_series_19-covid-Deaths_archived_0325.csv
    sha256: a7a5ed90bdafc373beb98a2ab926b6e3521d7dcd07d569deceacf0bafffece02
    credit: JHU CSSE, March 2020 release, as kept by Donnat and Holmes
  time_series_19-covid-Recovered_archived_0325.csv:
    url: https://raw.githubusercontent.com/donnate/heterogeneity_R0/66494bb86b6e613e952d40ae6e7d8649891ef77e/data/time_series_19-covid-Recovered_archived_0325.csv
    sha256: 9d2b40527579dedbc9065822d3d61bce935630631fc35076e1bef99e84f58a5b
    credit: JHU CSSE, March 2020 release, as kept by Donnat and Holmes
  time_series_covid19_confirmed_global.csv:
    url: https://raw.githubusercontent.com/CSSEGISandData/COVID-19/4360e50239b4eb6b22f3a1759323748f36752177/csse_covid_19_data/csse_covid_19_time_series/time_series_covid19_confirmed_global.csv
    sha256: e6234a59eec4359d2577358b5220e1a7e3da74c162913cdb7d882db1413f98c2
    credit: JHU CSSE, final release (9 March 2023)
  time_series_covid19_deaths_global.csv:
    url: https://raw.githubusercontent.com/CSSEGISandData/COVID-19/4360e50239b4eb6b22f3a1759323748f36752177/csse_covid_19_data/csse_covid_19_time_series/time_series_covid19_deaths_global.csv
    sha256: 4e87757a3e059c45650a1e1856614f8e339ee3c70653c378a7ba6f7b0ee8c72e
    credit: JHU CSSE, final release (9 March 2023)
  time_series_covid19_recovered_global.csv:
    url: https://raw.githubusercontent.com/CSSEGISandData/COVID-19/4360e50239b4eb6b22f3a1759323748f36752177/csse_covid_19_data/csse_covid_19_time_series/time_series_covid19_recovered_global.csv
    sha256: 381bb7527a52114d3f07b40c25dc8aba0b6283aa535e97cba97152ce3cbdb526
    credit: JHU CSSE, final release (9 March 2023)

# The cascade from cases to beds. Rates are for the ages 0-24, 25-54, 55-64 and 65+, as Donnat and Holmes used them.
hospital:
  admission_pct: [1.6, 16.271, 20.5, 30.133]
  icu_pct: [0.04, 2.971, 4.7, 8.3]
  death_pct: [0.04, 0.214, 1.4, 5.8]
  concentration: 10
  mean_stay: {ward: 12, icu: 6.5, to_death: 10.5}
  stay_sd: 5.185

abry:
  source: time_series_covid19_confirmed_global.csv
  windows:
    - {region: India, start: 2020-08-09, days: 70}
    - {region: Germany, start: 2021-02-21, days: 70}
    - {region: France, start: 2022-02-20, days: 70}
    - {region: South Korea, country: "Korea, South", start: 2022-06-22, days: 70}
  generation_time: {mean: 6.678571429, sd: 3.533967823, lags: 25}  # shape 1/0.28, scale 1.87
  spike_filter: {window: 7, deviations: 7}
  cori: {window: 7, prior_shape: 1, prior_rate: 0.2}
  penalties: {lambda_r_per_sd: 3.5, lambda_o: 0.05}
  prior_cv: {lambda_r: 0.02, lambda_o: 0.0125}  # The paper prints 0.015; see docs/papers.md.
  sampler: {chains: 5, draws: 2000, warmup: 400}
  convergence: {region: France, tuned_iterations: 20000, pgdual_iterations: 200000}
  pgdual: {region: India, days: 16, iterations: 10000000}  # For the optional target abry_pgdual.

donnat:
  sources:
    confirmed: time_series_19-covid-Confirmed_archived_0325.csv
    deaths: time_series_19-covid-Deaths_archived_0325.csv
    recovered: time_series_19-covid-Recovered_archived_0325.csv
  groups: config/donnat_groups.csv
  start: 2020-02-09
  days: 43
  generation_time: {mean: 5.2, sd: 3.7, lags: 20}
  dirichlet_generation_time: {mean: 3.96, sd: 4.26}
  variants:
    published:  # What gives the paper's numbers.
      {add_deaths_and_recoveries: true, us_counties: false, fitted_days: 36, discretise: density, tau_beta: 39, skip_first_day: true,
       authors_scripts: true}
    corrected:  # What the paper's text describes.
      {add_deaths_and_recoveries: false, us_counties: true, fitted_days: 38, discretise: mass, tau_beta: 29, skip_first_day: false}
  figure_variant: published
  figure_policies: [no change, 50% on 4 days a week, 50% on 5 days a week, 50% of contacts]
  sensitivity: [cauchy, dirichlet]
  sampler:
    spatial: {chains: 4, draws: 1500, warmup: 400}
    full: {chains: 4, draws: 1300, warmup: 400, target_accept: 0.85}
    dirichlet: {chains: 4, draws: 1200, warmup: 400, target_accept: 0.95}
  validation_repeats: 40
  forecast_runs: 4000
  experiments:
    deaths: {r: [1, 1.5], runs: 40000, days: 100, initial_cases: 100, fatality: 0.01, threshold: 5000}
    estimation: {r: 1.2, runs: 1000, days: 20, initial_cases: 100}
  seir: {latent_days: 3, infectious_days: 3.5, exposed: 0.00001, days: 200}
  scenarios:
    runs: 800
    days: 200
    threshold_share: 0.01
    groups: {France: US, California: US, US: France, UK: Spain, Spain: UK}  # Each also runs under its value's R.
    policies:
      no change: []
      50% of contacts: [{kind: step, value: 0.5}]
      40% of contacts: [{kind: step, value: 0.4}]
      20% of contacts: [{kind: step, value: 0.2}]
      50% on 4 days a week: [{kind: weekly_cycle, value: 0.5, days: 4}]
      50% on 5 days a week: [{kind: weekly_cycle, value: 0.5, days: 5}]
      20% on 2 days a week: [{kind: weekly_cycle, value: 0.2, days: 2}]
      20% on 6 days a week: [{kind: weekly_cycle, value: 0.2, days: 6}]
      20% on 5 days a week: [{kind: weekly_cycle, value: 0.2, days: 5}]

johnson:
  source: time_series_covid19_confirmed_global.csv
  countries: [Austria, Czechia, Croatia]
  start: 2020-02-01
  end: 2020-11-05
  first_origin: 2020-04-15
  origins: 22
  generation_time: {mean: 4.46, sd: 2.63, lags: 13}
  window: 13
  dispersions: [0.072, 10]
  prior: {prior_shape: 3.69, prior_scale: 6.994}
  delay: {mean: 10, sd: 4.5, lags: 40}  # The paper gives none; see docs/papers.md.
  histories: 1000
  short_chains: {draws: 10, warmup: 40, thin: 2}
  sampler: {chains: 8, draws: 750, warmup: 100}
  validation: {r: [0.7, 1, 1.5], dispersions: [0.1, 0.5, 1, 10], repeats: 200, calibration_repeats: 500}

champredon:
  sources: {fitted: COVID19_Canada_2020-04-28.csv, later: COVID19_Canada_2021-03-10.csv}
  province: "ON"
  population: 14000000
  start: 2020-03-06
  cutoff: 2020-04-28
  absent_days: skip
  susceptible_share: 0.8
  generation_time: {mean: 4.5, sd: 2.645751311, lags: 18}  # variance 7
  dispersion: 0.5555555556  # 7 / 4.5 - 1, as in the author's code
  report_cv: 0.2
  seed_days: 11
  lag: 10
  days: 371
  cascade: {h: 0.125, k: 0.39, estimate: false}
  priors:
    R0: [normal, 2, 0.7]
    alpha: [uniform, 3, 5]
    reduction: [uniform, 0, 1]
    rho: [beta, 20, 60]
    d: [uniform, 0.2, 0.9]
    epsilon: [uniform, -0.001, 0.001]
  abc: {runs: 300000, accept: 0.02, strict_accept: 0.001}
  sequential: {particles: 2000, budget: 5000000}
  validation_runs: 50000
  growth_phase: {end: 2020-03-29, horizon: 21, runs: 20000}
  forecast:
    runs: 4000
    cases_over_days: [7, 28]
    deaths_by: [2020-05-15, 2020-07-31]
    scored_weeks: 13
    thresholds: {cases: 2000, admissions: 300, critical: 100, deaths: 100}
  main_scenario: ISO1
  scenarios:  # Under the author's names.
    ISO1:
      label: Lasting distancing
      policy: [{kind: step, start: 2020-03-20, value: fitted}]
    ISO2:
      label: Distancing relaxed
      policy:
        - {kind: step, start: 2020-03-20, value: fitted}
        - {kind: ramp, start: 2020-05-15, end: 2020-07-15, value: 1}
    BASELINE:
      label: No distancing
      policy: []
      fit_cases_until: 2020-03-29
    PAPER:  # Where the paper's values differ from those of his code.
      label: Lasting distancing, with the paper's values
      policy: [{kind: step, start: 2020-03-17, value: fitted}]
      values: {dispersion: 0.7, h: 0.14, d: 0.6}

perriens:
  sources:
    confirmed: time_series_covid19_confirmed_global.csv
    deaths: time_series_covid19_deaths_global.csv
    recovered: time_series_covid19_recovered_global.csv
  country: France
  population: 65387859
  first_week: 2020-07-14
  weeks: 40
  upscale: {cases: 3, recoveries: 50}
  policy:
    - {kind: table, file: config/perriens_measures.csv}
    - {kind: vaccination, start: 2021-02-01, end: 2021-04-13, amount: 0.06, days: 71}
  priors:
    R0: [0.211, 0.0253]
    gamma: [-1.998, 0.330]
    kappa: [20, 0.0001]
    lambda_I: [2, 0.0001]
    lambda_R: [2, 0.0001]
    first_state: 1000
  sampler: {chains: 4, draws: 3000, warmup: 600, target_accept: 0.93}
  sensitivity: {recoveries: [25], draws: 2000}
  validation_repeats: 30
  horizon: 15
  runs: 100000
  repair_days: [2021-05-20]
  scenarios:  # Days count from the end of the first week that is forecast.
    strict: []
    loose: [{kind: step, start: 15, value: 0.8}]
    gradual: [{kind: growth, start: 14, rate: 0.04}]
  every_scenario:  # Second doses were to rise from 4,276,086 to 11,392,352 people in nine weeks.
    - {kind: vaccination, start: -7, amount: 0.1088316, days: 63}

comparison:
  source: time_series_covid19_confirmed_global.csv
  countries: [Germany, France, Italy]
  origins: [2020-10-17, 2022-01-22]
  generation_time: [4.7, 2.9]
  days: 84
  horizon: 14
  levels: [50, 500, 20000]
  repeats: 3
  dispersion: 0.3

own: {}
