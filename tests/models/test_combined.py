import numpy as np
import pytest

from rtflow.core import generation, renewal
from rtflow.core.banded import Factor, Rows
from rtflow.core.posteriors import LogNormalPosterior
from rtflow.core.series import Series
from rtflow.core.summary import pooled, summarise
from rtflow.models import cori
from rtflow.models.combined import laplace
from rtflow.models.combined.model import Model
from rtflow.models.combined.terms import Terms
from rtflow.models.estimators import combined
from rtflow.models.estimators.interface import ENOUGH_CASES, Task
from rtflow.reporting import gaps
from rtflow.studies import outbreaks

WEIGHTS = generation.discretised(4.7, 2.9)


def of_days(counts, imported=None):
    """From daily counts, with NaN on missing days."""
    known = np.flatnonzero(~np.isnan(counts))
    arrivals = np.zeros(len(known)) if imported is None else imported[known]
    return Series(known, np.ones(len(known), dtype=int), np.asarray(counts, dtype=float)[known], arrivals)


def fit(counts, rng, **options):
    series = counts if isinstance(counts, Series) else of_days(counts)
    settled = gaps.settled(series, np.zeros(len(series.count), dtype=bool)).series
    return combined.estimate(Task(settled, series.days, WEIGHTS, 0, 400, **options), rng)


def test_banded_algebra_matches_dense(rng):
    rows = Rows(np.repeat(np.arange(9), 3)[:, None] + [0, 3, 1, 1], rng.normal(size=(27, 4)))
    dense, weight, band = np.array([rows.times(unit) for unit in np.eye(12)]).T, rng.random(27), np.zeros((12, 4))
    rows.add_to(band, weight)
    covariance, factor = np.linalg.inv(dense.T * weight @ dense), Factor(band)
    assert factor.solve(np.ones(12)) == pytest.approx(covariance.sum(axis=1))
    assert rows.variances(factor.covariance()) == pytest.approx(np.diag(dense @ covariance @ dense.T))


def test_derivatives_match_finite_differences(rng):
    series = Series(np.array([0, 1, 4, 11, 13]), np.array([1, 1, 3, 7, 1]), np.full(5, 30.0), np.ones(5))
    terms = Terms(Model(series, 15, np.array([0.5, 0.3, 0.2]), np.array([0.2, 0.5, 0.3])))
    state = terms.start() + rng.normal(0, 0.2, len(terms.start()))
    step = rng.normal(0, 1e-7, len(state))
    for name, term in terms.evaluate(state).items():
        assert terms.evaluate(state + step)[name].value - term.value == pytest.approx(
            term.rows.times(step), rel=1e-3, abs=1e-11
        )


@pytest.mark.parametrize("level", [50, 500, 20_000])
def test_error_is_under_half_of_coris_and_intervals_cover(level, rng):
    errors, covered = [], []
    for dispersion in (0.1, 0.3, 0.5) * 10:
        r = outbreaks.wavy_r(120, rng)
        counts = outbreaks.reports(outbreaks.infections(r, level, WEIGHTS, dispersion, rng), rng)
        ours, plain = (
            fit(counts, rng).r.columns(),
            cori.posterior(counts, renewal.infectiousness(counts, WEIGHTS)).mean,
        )
        shown = (np.arange(120) >= 21) & (cori.window_sums(counts, 7) >= ENOUGH_CASES)  # A small outbreak can die out.
        errors += list(np.abs(np.column_stack([ours["mean"], plain]) - r[:, None])[shown])
        covered += list(((ours["q05"] <= r) & (r <= ours["q95"]))[shown])
    ratio = np.divide(*np.mean(errors, axis=0))
    print(f"{level} a day: {ratio:.2f} of cori's error, coverage {np.mean(covered):.3f}")
    assert ratio <= 0.5 and 0.85 <= np.mean(covered) <= 0.96


@pytest.mark.parametrize("days_seen", [7, 25])
def test_a_sudden_fall_is_followed_within_a_week(days_seen, rng):
    r = np.concatenate([np.ones(15), np.full(15, 2.5), np.ones(days_seen)])
    found = np.array(
        [fit(outbreaks.reports(outbreaks.infections(r, 5000, WEIGHTS, 0.3, rng), rng), rng).r.mean for _ in range(8)]
    )
    print(f"{days_seen} days seen: R a week after the fall is {found[:, 36].round(2)}")
    assert np.median(found[:, 24]) == pytest.approx(2.5, abs=0.3)
    assert np.abs(found[:, 36] - 1).mean() < 0.3  # Within a fifth of the fall.


def test_a_spike_is_listed_and_neither_it_nor_a_backlog_moves_r(rng):
    counts = rng.poisson(300, 60).astype(float)
    counts[[20, 40, 41, 42]] = [3000, 0, 0, counts[40:43].sum()]
    result = fit(counts, rng)
    assert result.outliers == {20: pytest.approx(300, rel=0.1)}
    assert result.r.mean[14:] == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("silence", [0.0, np.nan])
def test_a_region_that_changes_its_rhythm(silence, rng):
    counts = rng.poisson(500 * np.exp(0.02 * np.arange(85))).astype(float)
    for monday in range(42, 85, 7):
        counts[monday], counts[monday - 2 : monday] = counts[monday - 2 : monday + 1].sum(), silence
    assert fit(counts, rng).r.mean[21:] == pytest.approx(generation.r_from_growth(np.array(0.02), WEIGHTS), abs=0.04)


def test_imported_cases_are_not_taken_for_local_spread(rng):
    series = of_days(rng.poisson(200, 60).astype(float), np.full(60, 200.0))
    assert fit(series, rng).r.mean[21:] == pytest.approx(0.5, abs=0.04)


def test_a_delay_dates_r_by_infection(rng):
    r, delay = np.repeat([1.3, 0.75], 45), generation.gamma_delay(8, 3, 30)
    reports = rng.poisson(np.convolve(outbreaks.infections(r, 5000, WEIGHTS, 1, rng), delay)[20:90]).astype(float)
    plain, delayed = fit(reports, rng), fit(reports, rng, delay=delay)
    assert [20 + np.argmax(each.r.mean < 1) for each in (delayed, plain)] == pytest.approx([45, 53], abs=2)
    assert delayed.flags["partly_known"].sum() == 12 and delayed.r.spread[-1] > 1.5 * plain.r.spread[-1]


def test_only_short_reports_have_weekday_effects():
    lengths = np.array([1] * 28 + [7] * 20)
    series = Series(lengths.cumsum() - 1, lengths, 100.0 * lengths, np.zeros(48))
    weekly = Terms(Model(series.since(28)[1], 140, WEIGHTS[:10]))
    mixed = Terms(Model(series, 168, WEIGHTS[:10]))
    assert not weekly.has_weekday.any() and mixed.has_weekday[10:38].all() and not mixed.has_weekday[-126:].any()


def test_a_change_to_weekly_totals_is_no_change_in_r(rng):
    daily = rng.poisson(2000 * np.tile([1.6, 1.4, 1.3, 1.2, 1.1, 0.3, 0.1], 24))
    lengths = np.array([1] * 84 + [7] * 12)
    counts = np.add.reduceat(daily, lengths.cumsum() - lengths).astype(float)
    result = fit(Series(lengths.cumsum() - 1, lengths, counts, np.zeros(96)), rng)
    assert result.r.mean[21:] == pytest.approx(1, abs=0.025)


@pytest.mark.slow
def test_the_approximation_agrees_with_nuts(rng):
    from rtflow.core.diagnostics import convergence
    from rtflow.core.nuts import LOW_RANK
    from rtflow.models.combined import reference

    weights = generation.trimmed(generation.discretised(3.5, 1.5))
    r = np.interp(np.arange(42), [0, 15, 30, 42], [1.25, 1.25, 0.85, 0.85])
    counts = outbreaks.reports(outbreaks.infections(r, 150, weights, 0.5, rng), rng)
    counts[[12, 30]] = np.nan, 5 * counts[30]
    model = Model(gaps.settled(of_days(counts), np.zeros(41, dtype=bool)).series, 42, weights)
    draws = reference.sample(model, rng, draws=4000, warmup=700, target_accept=0.9, **LOW_RANK).draws
    found = laplace.fit(model)
    exact, ours = summarise(pooled(draws["R"])), LogNormalPosterior(found.log_r, found.log_r_sd).columns()
    shift, width = (
        abs(ours["mean"] - exact["mean"]) / exact["sd"],
        (ours["q95"] - ours["q05"]) / (exact["q95"] - exact["q05"]),
    )
    print(
        f"mean shift {shift.mean():.2f} sd, "
        f"largest {shift.max():.2f}; width ratio {width.min():.2f} to {width.max():.2f}"
    )
    assert convergence({"R": draws["R"]}).problem == ""
    assert shift.max() < 0.5 and width.between(0.75, 1.33).all()
