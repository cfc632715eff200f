import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rtflow.core.tables import read_table
from rtflow.data.reader.jhu import read_jhu
from rtflow.models import growth
from rtflow.models.regional import quadrature
from rtflow.models.regional.groups import simulate
from rtflow.studies.donnat import data, experiments, forecasts, policies
from rtflow.studies.donnat.variant import groups_of, matrix


@pytest.mark.parametrize("name", ["published", "corrected"])
def test_counts_weights_and_quadrature_match_the_reference(name, shared, config, root):
    settings, reference = config["donnat"], shared / "reference" / "donnat"
    jhu = {series: read_jhu(shared / "sources" / file) for series, file in settings["sources"].items()}
    counts = data.counts(jhu, read_table(root / settings["groups"]), settings, settings["variants"][name])
    assert (matrix(counts) == pd.read_csv(reference / f"counts_{name}.csv", index_col=0).to_numpy()).all()
    groups = groups_of(counts, settings["variants"][name], settings["generation_time"])
    assert groups.weights == pytest.approx(pd.read_csv(reference / "weights.csv")[name].to_numpy(), abs=1e-6)
    expected = pd.read_csv(reference / "r.csv").query("variant == @name and model == 'spatial'")
    exact = quadrature.spatial(groups)
    assert exact.mean == pytest.approx(expected["mean"].to_numpy(), abs=0.01)
    if name == "published":
        assert expected["region"][exact.main_mode()[2] > 0.001].tolist() == ["Singapore"]


def test_an_anscombe_step_has_poisson_moments_and_a_cap(rng):
    cases = simulate(np.array([500.0]), np.ones(1), np.full((40_000, 1), 2.0), rng)
    assert (cases.mean(), cases.var()) == pytest.approx((1000, 1000), rel=0.02)
    assert simulate(np.array([500.0]), np.ones(1), np.full((1, 900), 9.0), rng, cap=1e6).max() == 1e6


def test_growth_regression_is_calibrated_on_poisson_counts(rng):
    rate, error = growth.poisson_rate(rng.poisson(20 * np.exp(0.1 * np.arange(15)), (2000, 15)))
    assert stats.kstest((rate - 0.1) / error, "norm").pvalue > 0.001


def test_equation_2_error_is_proportional_to_a_small_variance():
    small = experiments.taylor_error().head(3)
    ratio = (small["error"] / small["variance"]).to_numpy()
    assert ratio == pytest.approx(ratio[0], rel=0.03)


def test_a_count_below_its_interval_is_not_covered(rng):
    held_out = pd.DataFrame({"region": "a", "date": range(4), "count": [0, 0, 100, 500]})
    scores = forecasts.scores(rng.poisson(100, (1000, 1, 4)), held_out)
    assert (scores["coverage_pct"], scores["one_sided_pct"]) == (25, 75)


def test_stopping_days_count_from_one_and_skip_runs_that_never_stop():
    assert policies.stopping_days(np.array([[5, 0, 0], [0, 1, 9], [0, 4, 0]]), 5).tolist() == [1, 3]


def test_the_earlyr_rows_match_a_trial_of_the_authors_scripts(shared, config, root, rng):
    settings, variant = config["donnat"], config["donnat"]["variants"]["published"]
    jhu = {series: read_jhu(shared / "sources" / file) for series, file in settings["sources"].items()}
    counts = data.counts(jhu, read_table(root / settings["groups"]), settings, variant)
    in_pool = ~np.isin(counts["region"].unique(), settings["not_pooled"])
    found = dict(
        forecasts.by_growth(groups_of(counts, variant, settings["generation_time"]), in_pool, (2000, 19, 7), rng)
    )
    for method, expected in (("per_group", (151, 49.6, 691)), ("pooled", (73, 21.1, 1035))):
        scores = forecasts.scores(found[method], counts[~counts["fitted"]])
        assert [scores[name] for name in ("length", "one_sided_pct", "error")] == pytest.approx(expected, rel=0.04)


def test_paths_have_every_day_and_end_at_the_threshold(config):
    dates = pd.date_range("2020-03-01", periods=20)
    counts = pd.DataFrame({"region": "a", "date": dates, "count": 100.0, "fitted": True})
    facts = pd.DataFrame({"region": ["a"], "population": 1e6, **dict.fromkeys(policies.SHARES, 25)})
    r = dict.fromkeys(["spatial", "full"], pd.DataFrame({"a": np.linspace(1.5, 4, 50)}))
    named = {"no change": [], "closed": [{"kind": "step", "value": 0.1}]}
    settings = {"groups": {"a": "a"}, "days": 120, "runs": 100, "threshold_share": 0.01, "policies": named}
    _, paths = policies.run(counts, facts, r, np.full(5, 0.2), settings, config["hospital"], 1)
    assert paths["beds_q975"].max() < 30_000
    for (name, *_), path in paths.groupby(["policy", "model", "r_from"]):
        assert (path["date"].diff().dropna() == pd.Timedelta(days=1)).all() and (path["beds"][:-1] < 10_000).all()
        assert (len(path) == 100) == (name == "closed")
