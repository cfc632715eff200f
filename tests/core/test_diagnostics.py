import numpy as np
import pytest
from scipy import signal

from rtflow.core.diagnostics import Check, convergence, require_checks, summary_errors
from rtflow.core.draws import arviz
from rtflow.core.errors import FitError
from rtflow.core.mixing import rhat_and_ess
from rtflow.core.summary import quantile_error


def test_independent_draws_pass(rng):
    assert convergence({"x": rng.normal(size=(4, 1000, 2))}).require("x", "")["ess_bulk"] == pytest.approx(
        4000, rel=0.15
    )


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda x: x + np.arange(4)[:, None], "R-hat"),
        (lambda x: x[:, :50], "ESS"),
        (lambda x: x * 0, "R-hat"),
        (lambda x: np.where(x > 3, np.nan, x), "R-hat"),
    ],
)
def test_bad_chains_are_refused(rng, spoil, complaint):
    with pytest.raises(FitError, match=complaint):
        convergence({"x": spoil(rng.normal(size=(4, 1000)))}).require("x", "")


@pytest.mark.parametrize("shape", [(4, 1000), (2, 301), (1, 400), (5, 40)])
@pytest.mark.parametrize("memory", [-0.6, 0, 0.9, 0.999])
@pytest.mark.parametrize("spoil", [np.exp, np.round, lambda x: x * np.arange(1, len(x) + 1)[:, None]])
def test_rhat_and_ess_are_arviz_s(rng, shape, memory, spoil):
    draws = spoil(signal.lfilter([1], [1, -memory], rng.normal(size=shape)))
    expected = float(arviz().rhat(draws)), float(arviz().ess(draws))
    assert rhat_and_ess(draws) == pytest.approx(expected, rel=1e-3, nan_ok=True)


@pytest.mark.parametrize("value", [2.0, np.nan])
def test_a_failed_check_is_named(value):
    with pytest.raises(FitError, match="bias is"):
        require_checks([Check("fine", 0.5, 0, 1), Check("bias", value, high=1)], "a model")


def test_errors_of_quantiles_match_the_closed_form_for_skewed_draws(rng):
    draws = rng.exponential(size=(4, 50_000))
    for name, level in (("q025", 0.025), ("q975", 0.975)):
        exact = np.sqrt(level / (1 - level) / draws.size)
        assert quantile_error(draws.ravel(), level) == pytest.approx(exact, rel=0.3)
        assert summary_errors(draws)[name] == pytest.approx(exact, rel=0.3)
