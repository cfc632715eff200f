import re

import numpy as np
import pandas as pd
import pytest
from scipy import integrate

from rtflow.data.reader.jhu import read_jhu
from rtflow.models.state_space import process
from rtflow.scenarios import policy
from rtflow.studies.perriens import data, findings, fits


@pytest.mark.parametrize(("beta", "gamma", "error"), [(0.12, 0.08, 1e-8), (0.9, 0.3, 1e-4)])
def test_the_sir_step_matches_scipy(beta, gamma, error):
    def flows(_, state):
        return [-beta * state[0] * state[1], beta * state[0] * state[1] - gamma * state[1], gamma * state[1]]

    start = np.array([0.7, 0.2, 0.1])
    exact = integrate.solve_ivp(flows, (0, 1), start, rtol=1e-12, atol=1e-14).y[:, -1]
    assert process.expected(start, {"beta": 2 * beta, "gamma": gamma}, 0.5) == pytest.approx(exact, abs=error)


def test_inputs_and_policies_match_the_reference(shared, config, root):
    settings = {**config["perriens"], "policy": policy.with_tables(config["perriens"]["policy"], root.joinpath)}
    new = data.daily(
        {name: read_jhu(shared / "sources" / file) for name, file in settings["sources"].items()}, "France"
    )
    inputs, expected = (
        data.inputs(new, settings),
        pd.read_csv(shared / "reference/perriens/inputs.csv", parse_dates=["date"]),
    )
    pd.testing.assert_frame_equal(inputs[expected.columns], expected, check_dtype=False, rtol=1e-9)
    assert (inputs["flag"] != "").tolist() == (expected["new_recovered_raw"] < 0).tolist()

    later = data.later(new, inputs["date"].iloc[-1], settings)
    for name, rows in pd.read_csv(shared / "reference/perriens/scenarios.csv").groupby("scenario"):
        pieces = settings["policy"] + settings["scenarios"][name] + settings["every_scenario"]
        assert policy.factor(pieces, later["date"]) == pytest.approx(rows["pi"].to_numpy(), abs=1e-5)
        assert later["observed"].tolist() == rows["observed_x3_repaired"].tolist()


def test_a_failed_side_fit_gives_no_number_in_the_caveats(rng):
    inputs = pd.DataFrame({"Y_I": [0.01, 0.01], "pi": 1.0})
    draws = {name: rng.uniform(0.07, 0.08, (2, 50)) for name in fits.PARAMETERS}
    draws["theta"] = rng.dirichlet([980, 10, 10], (2, 50, 3))
    sides = [fits.no_sensitivity(case) for case in ("recoveries x 25", "constant policy")]
    sensitivity = pd.concat([fits.sensitivity("as configured", draws, inputs), *sides])
    states = pd.DataFrame({"compartment": ["S"], "mean": 0.98})
    text = " ".join(findings.caveats(inputs, states, sensitivity, pd.DataFrame(columns=["observed", "q025", "week"])))
    assert text.count("not known") == 2 and "nan" not in text


@pytest.mark.slow
def test_the_manuals_waning_immunity_recovers_a_known_rate(root, config, rng, tmp_path, monkeypatch):
    page = (root / "docs/models.md").read_text()
    recipe = re.search(r"## Changing a model.*?```py\n(.*?)```", page, re.DOTALL)[1]
    assert len(recipe.splitlines()) < 20

    def waning(s, i, r, _parameters, _policy):
        return 0.3 * r - 0.5 * s * i, 0.5 * s * i - 0.3 * i, 0.3 * i - 0.3 * r

    truth = {name: np.array([50_000.0]) for name in ("kappa", "lambda_I", "lambda_R")}
    path = process.simulate(np.array([[0.98, 0.015, 0.005]]), truth, np.ones(40), rng, waning)
    weeks = pd.DataFrame({"Y_I": path["Y_I"][0], "Y_R": path["Y_R"][0], "pi": 1.0})
    (tmp_path / "results/perriens").mkdir(parents=True)
    weeks.to_csv(tmp_path / "results/perriens/inputs.csv")
    (tmp_path / "config").symlink_to(root / "config")
    monkeypatch.chdir(tmp_path)
    exec(recipe, found := {})
    assert not found["fit"].convergence.problem
    assert found["fit"].draws["omega"].mean() == pytest.approx(0.3, rel=0.2)  # Its prior's median is 0.025.
