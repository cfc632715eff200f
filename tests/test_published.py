"""The results of a full run on the published data, against the reference values. Run `make` first."""

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def both(root, shared):
    """Read one of our tables, joined to the reference table of the same name. Its columns end in _ref."""

    def read(name, keys, reference=None, only="index == index"):
        if not (root / "results" / name).exists():
            pytest.skip("needs the results of `make` on the published data")
        expected = pd.read_csv(shared / "reference" / (reference or name))
        joined = expected.merge(pd.read_csv(root / "results" / name).query(only), on=keys, suffixes=("_ref", ""))
        assert len(joined) == len(expected)
        return joined

    return read


def test_abry(both):
    for _, rows in both("abry/rt.csv", ["model", "region", "date"]).groupby(["model", "region"]):
        assert ((rows["mean"] - rows["mean_ref"]).abs() <= 0.01).mean() >= 0.95
        area, expected = (np.trapezoid(rows[f"q975{end}"] - rows[f"q025{end}"]) for end in ("", "_ref"))
        assert area == pytest.approx(expected, rel=0.03, nan_ok=True)


def test_donnat(both):
    r = both("donnat/r.csv", ["variant", "model", "region"]).query("variant != 'published' or region != 'Singapore'")
    assert r["mean"].to_numpy() == pytest.approx(r["mean_ref"].to_numpy(), rel=0.03, abs=0.03)
    keys = ["group", "r_from", "contact_factor", "lockdown_days_a_week"]
    stops = both("donnat/stopping_times.csv", keys, only="variant == 'published' and model == 'spatial_once'")
    for stop in ("admissions", "occupancy"):
        reached = stops[stops[f"{stop}_pct_ref"] == 100]
        assert (reached[f"{stop}_day"] - reached[f"{stop}_day_ref"]).abs().max(skipna=False) <= 3


def test_johnson(both, root):
    windows = both("johnson/windows.csv", ["region", "end", "model"])
    cases = windows["counts26"].map(lambda text: sum(map(int, text.split())))
    assert ((windows["mean"] / windows["mean_ref"] - 1).abs() <= np.where(cases < 200, 0.03, 0.01)).all()
    coverage = pd.read_csv(root / "results/johnson/coverage.csv").query("mode == 'hindsight' and target == 'sampled'")
    pooled = coverage.groupby("model")["cover90"].mean()
    assert pooled["k=0.072"] >= 0.85 and pooled["cori"] <= 0.65


def test_champredon(both, root):
    forecast = both("champredon/forecast.csv", ["scenario", "quantity"])
    assert forecast["mean"].to_numpy() == pytest.approx(forecast["mean_ref"].to_numpy(), rel=0.1)
    assert forecast["observed"].to_numpy() == pytest.approx(forecast["observed_ref"].to_numpy(), nan_ok=True)
    means = pd.read_csv(root / "results/champredon/posterior.csv", index_col=0)["mean"]
    for name, expected, margin in (("R0", 2.08, 0.1), ("reduction", 0.4, 0.04), ("alpha", 4, 0.1)):
        assert means[name] == pytest.approx(expected, abs=margin)
    cost = pd.read_csv(root / "results/champredon/abc.csv", index_col=0)["simulations_per_ess"]
    assert cost["rejection, strict"] >= 5 * cost["sequential"]


def test_perriens(both):
    posterior = both("perriens/posterior.csv", ["parameter"]).set_index("parameter")
    for names, cell, margin in (
        (["R0", "beta", "gamma"], "mean", 0.03),
        (["kappa", "lambda_I", "lambda_R"], "q50", 0.1),
    ):
        assert posterior.loc[names, cell].to_numpy() == pytest.approx(
            posterior.loc[names, f"{cell}_ref"].to_numpy(), rel=margin
        )
    assert posterior["rhat"].max() <= 1.01 and posterior.loc[["R0", "beta", "gamma"], "ess_bulk"].min() >= 4000
    scenarios = both("perriens/scenarios.csv", ["scenario", "week"])
    assert scenarios["mean"].to_numpy() == pytest.approx(scenarios["mean_ref"].to_numpy(), rel=0.03)


def test_every_published_value_is_compared(root, shared):
    if not (root / "results/reproduction.csv").exists():
        pytest.skip("needs the results of `make` on the published data")
    table = pd.read_csv(root / "results/reproduction.csv")
    skipped = table[table["verdict"] == "not comparable"]
    assert len(skipped) and skipped["note"].str.startswith("Our full model is the text's").all()
    tested = table[table["cause"] == "tested"]
    gap = (tested["ours"] - tested["published"]).abs().fillna(np.inf)
    assert len(tested) and ((tested["without_cause"] - tested["published"]).abs() < gap).all()
