"""Each validation fails when its sampler is broken. The workflow's tests show that the sound ones pass."""

from types import SimpleNamespace

import pytest

from rtflow.core import generation
from rtflow.core.diagnostics import require_checks
from rtflow.core.errors import FitError
from rtflow.studies.champredon import validation as champredon
from rtflow.studies.donnat import recovery
from rtflow.studies.donnat import validation as donnat
from rtflow.studies.perriens import validation as perriens

pytestmark = pytest.mark.slow
WEIGHTS = generation.gamma_density(5.2, 3.7, 20)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda draws: (draws + draws.mean(axis=0)) / 2, "sd of the normal ranks"),
        (lambda draws: draws + [0.3, 0, 0, 0, 0, 0], "mean of the normal ranks of 80 true values of R0"),  # noqa: RUF005
    ],
    ids=["sd halved", "R0 moved"],
)
def test_champredon(fault, words, config, monkeypatch):
    sound = champredon.abc.rejection
    monkeypatch.setattr(
        champredon.abc, "rejection", lambda *given: SimpleNamespace(parameters=fault(sound(*given).parameters))
    )
    with pytest.raises(FitError, match=words):
        require_checks(champredon.checks(champredon.recovery(config["champredon"], 1)), "ABC")


def inflate(monkeypatch, module, names, factor):
    sound = module.fit

    def fit(*given, **options):
        found = sound(*given, **options)
        found.draws.update({name: factor * found.draws[name] for name in names})
        return found

    monkeypatch.setattr(module, "fit", fit)


def test_perriens(config, monkeypatch):
    inflate(monkeypatch, perriens.model, ["kappa", "lambda_I", "lambda_R"], 2)
    settings = config["perriens"]
    with pytest.raises(FitError, match=r"values of kappa.*values of lambda_I.*values of lambda_R"):
        require_checks(perriens.recovery(settings["priors"], settings["validation_repeats"], 1), "NUTS")


@pytest.mark.parametrize(("model", "truths"), [("spatial", 20), ("cauchy", 20), ("full", 20), ("dirichlet", 10)])
def test_donnat(model, truths, monkeypatch):
    inflate(monkeypatch, donnat.nuts, ["R"], 1.25)
    with pytest.raises(FitError, match=f"(?i)mean of the normal ranks of \\d+ true values of R \\w+ the {model}"):
        require_checks(donnat.CHECKS[model](WEIGHTS, truths, 1), model)


def test_donnats_poisson_hierarchy(monkeypatch):
    sound = recovery.conjugate.sample
    monkeypatch.setattr(recovery.conjugate, "sample", lambda *given: 1.05 * sound(*given))
    with pytest.raises(FitError, match="coverage of 95% intervals for R in the Poisson hierarchy"):
        require_checks(recovery.checks(recovery.recovery(WEIGHTS, 10, 1)), "the hierarchy")
