import numpy as np
import pytest

from rtflow.scenarios import hospital

SETTINGS = {
    "admission_pct": [10, 30],
    "icu_pct": [2, 6],
    "death_pct": [0.5, 1.5],
    "concentration": 10,
    "mean_stay": {"ward": 12, "icu": 6.5, "to_death": 10.5},
    "stay_sd": 5.185,
}


@pytest.mark.parametrize("cases", [100, 100_000])
def test_counts_agree_with_a_simulation_of_single_patients(cases, rng):
    pulse = np.zeros((8000, 60))
    pulse[:, 0] = cases
    load = hospital.Cascade([3, 3], SETTINGS, pulse.shape, rng).run(pulse, rng)
    stays = {name: np.floor(rng.normal(mean, 5.185, 200_000)).clip(0) for name, mean in SETTINGS["mean_stay"].items()}
    for day in (0, 5, 12):
        in_bed = {name: (stay >= day).mean() for name, stay in stays.items()}
        critical = 0.03 * in_bed["icu"] + 0.01 * in_bed["to_death"]
        assert load["icu_beds"][:, day].mean() == pytest.approx(cases * critical, rel=0.05)
        assert load["beds"][:, day].mean() == pytest.approx(cases * (critical + 0.16 * in_bed["ward"]), rel=0.02)
    assert load["admissions"][:, 0].var() == pytest.approx(cases * 0.1598 + cases**2 * 2e-4, rel=0.06)
    assert load["deaths"].sum(axis=1).mean() == pytest.approx(0.01 * cases, rel=0.05)
    assert not load["beds"][:, -1].any()


def test_a_runaway_epidemic_gives_whole_finite_counts(rng):
    load = hospital.Cascade([1, 1], SETTINGS, (3, 50), rng).run(np.full((3, 50), 1e12), rng)
    for counts in load.values():
        assert (counts >= 0).all() and (counts == counts.round()).all() and counts.max() < 1e14
