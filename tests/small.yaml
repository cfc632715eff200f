# The whole workflow on simulated sources, with settings small enough for a test.
simulated: true
abry:
  windows:
    - {region: France, start: 2022-02-20, days: 21}
    - {region: South Korea, country: "Korea, South", start: 2022-06-22, days: 21}
  sampler: {chains: 4, draws: 1000}
  convergence: {tuned_iterations: 500, pgdual_iterations: 5000}
  pgdual: {days: 10, iterations: 2000000}
donnat:
  groups: tests/small_groups.csv
  sensitivity: []
  sampler:
    spatial: {draws: 800}
    full: {draws: 1500}
  validation_repeats: 10
  forecast_runs: 200
  experiments: {deaths: {runs: 500}, estimation: {runs: 100}}
  scenarios:
    runs: 50
    groups: {California: null, US: null, UK: null, Spain: null}
    policies:
      a user's own: [{kind: ramp, end: 20, value: 0.3}]
johnson:
  countries: [Austria]
  origins: 2
  histories: 20
  validation: {r: [1], dispersions: [0.1, 10], repeats: 100, calibration_repeats: 100}
champredon:
  abc: {runs: 25000, strict_accept: 0.005}
  sequential: {particles: 1500}
  validation_runs: 20000
  growth_phase: {runs: 200}
  forecast: {runs: 100}
  scenarios: {ISO2: null}
perriens:
  first_week: 2020-12-29
  weeks: 16
  sampler: {draws: 1500}
  sensitivity: {draws: 1500}
  validation_repeats: 10
  runs: 500
comparison: {countries: [France], origins: [2021-03-06], days: 42, levels: [500], repeats: 1}
