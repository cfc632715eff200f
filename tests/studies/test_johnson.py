import numpy as np
import pandas as pd
import pytest

from rtflow.core import generation
from rtflow.studies.johnson import fits, histories

DELAY = generation.gamma_delay(10, 4.5, 40)


def test_histories_keep_every_case_and_move_it_by_the_delay():
    reports = np.zeros(60)
    reports[50] = 5000
    *_, infections = histories.as_known(reports, DELAY, 20, 1, "x")
    assert (infections.sum(axis=1) == 5000).all()
    assert np.average(np.arange(60), weights=infections.sum(axis=0)) == pytest.approx(40, abs=0.05)


def test_topping_up_and_delaying_again_keep_a_steady_level(rng):
    *_, known = histories.as_known(np.full(90, 200), DELAY, 500, 1, "x")
    infections = histories.topped_up(known, DELAY, rng)
    assert infections.shape[1] == 81 and known[:, 80].mean() < 120
    assert infections.mean(axis=0) == pytest.approx(200, rel=0.02)
    assert histories.reported_in_last(infections, DELAY, 7, rng).mean() == pytest.approx(1400, rel=0.01)


@pytest.mark.parametrize(("mode", "unchanged"), [("real_time", True), ("hindsight", False)])
def test_later_data_cannot_change_a_real_time_forecast(mode, unchanged, config, rng):
    settings = {**config["johnson"], "histories": 20, "origins": 2, "first_origin": "2020-04-15"}
    counts = pd.DataFrame({"region": "x", "date": pd.date_range("2020-02-01", "2020-06-30")})
    counts["count"] = rng.poisson(80, len(counts))
    revised = counts.assign(count=counts["count"].where(counts["date"] <= "2020-04-22", 5000))
    before, after = (fits.forecasts(table, settings, mode, seed=1) for table in (counts, revised))
    assert [old.equals(new) for old, new in zip(before, after, strict=True)] == [unchanged] * 2
