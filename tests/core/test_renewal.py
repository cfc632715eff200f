import numpy as np
import pytest
from scipy import stats

from rtflow.core import generation, renewal


def test_infectiousness_starts_at_lag_one():
    assert renewal.infectiousness(np.array([10, 0, 0, 4]), np.array([0.7, 0.3])) == pytest.approx([0, 7, 3, 0])


def test_projection_grows_at_the_euler_lotka_rate():
    weights, rate = generation.gamma_density(5, 2, 20), 0.1
    r = 1 / (weights @ np.exp(-rate * np.arange(1, 21)))
    path = renewal.project(np.exp(rate * np.arange(30)), weights, 10, lambda day, phi: r * phi)
    assert path == pytest.approx(np.exp(rate * np.arange(30, 40)))


def test_projection_takes_a_history_shorter_than_the_interval():
    path = renewal.project(np.array([[8.0]]), np.array([0.5, 0.25, 0.25]), 2, lambda day, phi: phi)
    assert path.tolist() == [[4.0, 4.0]]


def test_gamma_density_matches_scipy():
    density = stats.gamma(1 / 0.28, scale=1.87)
    expected = density.pdf(np.arange(1, 26))
    assert generation.gamma_density(density.mean(), density.std(), 25) == pytest.approx(expected / expected.sum())
